"""The reference points that management goes by, where they are not simply the stock's."""

from operating_model.interface.observations import ReferencePoints


class BelievedPoints(ReferencePoints):
    """Reference points for a regime's rules. Measures and risks still go by the stock's own."""

    def over(self, true: ReferencePoints) -> ReferencePoints:
        """The stock's points, with those that are stated here in their place."""
        stated = {name: getattr(self, name) for name in ReferencePoints.model_fields}
        return true.model_copy(update={k: v for k, v in stated.items() if v is not None})
