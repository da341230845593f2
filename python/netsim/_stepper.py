"""A run that is taken step by step, for co-simulation."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from . import _native, _request
from ._request import Model, Options, Weather
from .errors import _warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class State:
    """The results of one step, by the name of each zone, link or control. They are SI, and °C."""

    index: int
    time: datetime | None
    elapsed: float
    converged: bool
    outdoor_temperature: float
    outdoor_pressure: float
    wind_speed: float
    wind_direction: float
    pressure: dict[str, float]
    temperature: dict[str, float]
    outdoor_air_changes: dict[str, float]
    mass_flow: dict[str, float]
    forward: dict[str, float]
    reverse: dict[str, float]
    pressure_drop: dict[str, float]
    controls: dict[str, float]
    concentrations: dict[str, dict[str, float]]
    """By zone and then species, in the species' own unit."""


class Stepper:
    """Set values, advance a step, and read its results.

    The steps are those that `solve` would make with the same arguments. A value that is set holds until it
    is set again, and None gives it back to the model. What is set before the first step also shapes the
    starting state.
    """

    def __init__(self, model: Model, weather: Weather | None = None, **options: Unpack[Options]) -> None:
        self._inner = _native.Stepper(_request.encode(_request.run(model, weather, options)))
        self._names = self._inner.names

    def __len__(self) -> int:
        return self._inner.step_count()

    def __iter__(self) -> Iterator[State]:
        """The steps that are left. Each is solved when it is asked for."""
        return iter(self.advance, None)

    def advance(self) -> State | None:
        """Solves the next step. After the run's last there is none."""
        values = self._inner.advance()
        if values is None:
            return None
        if values["index"] + 1 == len(self):
            _warn((self.summary or {})["warnings"])
        zones, links, controls, species = self._names
        fields: list[Any] = [
            values["index"],
            None if values["time"] is None else datetime(1970, 1, 1) + timedelta(milliseconds=values["time"]),
            values["elapsed"],
            values["converged"],
            *values["outdoor"],
            *(dict(zip(zones, quantity)) for quantity in values["zones"]),
            *(dict(zip(links, quantity)) for quantity in values["links"]),
            dict(zip(controls, values["controls"])),
            {zone: dict(zip(species, own)) for zone, own in zip(zones, values["concentrations"])},
        ]
        return State(*fields)

    @property
    def summary(self) -> dict[str, Any] | None:
        """Of the whole run, once its last step is made."""
        text = self._inner.summary()
        return None if text is None else json.loads(text)

    def save(self) -> _native.Checkpoint:
        """Keeps the run as it stands: its state, its results so far, and the values that are set."""
        return self._inner.save()

    def restore(self, checkpoint: _native.Checkpoint) -> None:
        """Goes to a checkpoint of this stepper. With the same values set, the steps repeat bit for bit."""
        self._inner.restore(checkpoint)

    def set_temperature(self, zone: str, celsius: float | None) -> None:
        """For a zone whose temperature netsim does not solve."""
        self._inner.set_temperature(zone, celsius)

    def set_signal(self, name: str, value: float | None) -> None:
        """The value of a schedule or the output of a control, and so all that it drives."""
        self._inner.set_signal(name, value)

    def set_outdoor_temperature(self, celsius: float | None) -> None:
        self._inner.set_outdoor_temperature(celsius)

    def set_wind(self, speed: float | None, direction: float | None) -> None:
        """The station's wind in m/s, and the degrees that it comes from."""
        self._inner.set_wind(speed, direction)
