"""What the page sends: the base of every request, and the parts that several share."""

from pydantic import BaseModel, ConfigDict

Scalar = bool | int | float | str


class Body(BaseModel):
    """The base class of a request's JSON body. It refuses unknown keys, NaN and infinity.

    It is like `Schema`, but built at once: FastAPI cannot take a model whose build is put off.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Named(Body):
    """A request that gives a pilot's name."""

    name: str


class Seen(Body):
    """A request that counts only if the profile is still the text that the page showed."""

    based_on: str
