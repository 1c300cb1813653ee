"""The one error of the analytic models."""


class ModelError(ValueError):
    """A model was given input it cannot use, or a user's model misbehaved."""
