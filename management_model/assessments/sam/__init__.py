"""SAM, the state-space assessment model of Nielsen and Berg (2014).

| Modules | Hold |
|---|---|
| `method`, `settings` | The assessment as a regime or `mse assess` meets it. |
| `model`, `parameters`, `likelihood` | The model, stated plainly. Start here. |
| `equations`, `error_model`, `derivatives` | The same likelihood, in a form that is quick. |
| `laplace`, `banded` | The integral over the states, and its gradient. |
| `fitting`, `search` | Starting values, and the optimiser. |
| `uncertainty`, `diagnostics` | Standard errors, and the tables of a fit. |
"""

from management_model.assessments.sam.method import Sam

__all__ = ["Sam"]
