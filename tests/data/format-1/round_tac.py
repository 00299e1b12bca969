import mse


class RoundTac(mse.Rule, name="round_tac"):
    """A TAC of so many hundred tonnes."""

    stock: mse.StockName
    hundreds: int

    def apply(self, known, draft):
        return draft.with_tac(self.stock, 100 * self.hundreds)
