"""The one error that bad weather input raises."""


class WeatherError(ValueError):
    """Weather that cannot be used. The message names the source, the cause and the remedy."""
