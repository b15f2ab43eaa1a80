"""A unit commitment case of the IEEE PES Power Grid Library."""

import json
import re
from statistics import fmean
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from mpc_gms.files.importers.draft import FITTED, WEATHER_AS_WIND, Demand, Draft, costs, fit_curve
from mpc_gms.model.base import Amount, InputError, Number


class _Part(BaseModel, allow_inf_nan=False):
    """Keys that plans have no use for are ignored."""


class _Point(_Part):
    mw: Number
    cost: Number


class _Start(_Part):
    cost: Amount


class _Thermal(_Part):
    power_output_minimum: Amount = 0
    power_output_maximum: Amount
    ramp_up_limit: Amount | None = None
    ramp_down_limit: Amount | None = None
    time_down_minimum: Amount | None = None
    must_run: bool = False
    unit_on_t0: bool = True
    startup: list[_Start] = []
    piecewise_production: list[_Point]


class _Renewable(_Part):
    power_output_maximum: Annotated[list[Number], Field(min_length=1)]


class _Case(_Part):
    demand: Annotated[list[Amount], Field(min_length=1)]
    reserves: list[Amount] = []
    thermal_generators: dict[str, _Thermal]
    renewable_generators: dict[str, _Renewable] = {}


def is_pglib_uc(text: str) -> bool:
    """Whether the text is JSON with thermal generators."""
    return text.lstrip().startswith("{") and '"thermal_generators"' in text


def read_pglib_uc(text: str, source: str) -> Draft:
    """The thermal generators as units, and the renewables as wind."""
    case = _parse(text, source)
    draft = Draft(source, "a pglib-uc case", "USD", assumptions=[FITTED])
    draft.assume("Each start is a cold one; a unit that may restart after an hour is quick_start.")
    draft.assume(
        "Minimum up and down times, and ramps at starts and stops, are dropped: "
        "plans commit units for whole weeks."
    )
    lines = _lines_of_keys(text)
    for name, unit in case.thermal_generators.items():
        draft.add(
            name,
            lines.get(name, 1),
            unit.power_output_maximum,
            min_mw=unit.power_output_minimum,
            **costs(fit_curve([(point.mw, point.cost) for point in unit.piecewise_production])),
            start_cost=max((start.cost for start in unit.startup), default=0),
            ramp_up_mw_per_h=unit.ramp_up_limit,
            ramp_down_mw_per_h=unit.ramp_down_limit,
            must_run=unit.must_run,
            quick_start=unit.time_down_minimum is not None and unit.time_down_minimum <= 1,
            initially_on=unit.unit_on_t0,
        )
    renewable_mw = sum(fmean(r.power_output_maximum) for r in case.renewable_generators.values())
    if renewable_mw:
        draft.left_out[WEATHER_AS_WIND] = list(case.renewable_generators)
    peak_mw = max(case.demand)
    origin = f"the file's {len(case.demand)} hours"
    draft.demand = Demand(peak_mw, fmean(case.demand), origin, max(renewable_mw, 0))
    if peak_mw and any(case.reserves):
        draft.reserve_share = min(1, round(max(case.reserves) / peak_mw, 4))
    return draft


def _parse(text: str, source: str) -> _Case:
    try:
        return _Case.model_validate(json.loads(text))
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise InputError(f"{source}, at {place[:200]!r}: {fault['msg'].lower()}; mend it") from None
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}: the JSON is broken or cut short ({error.msg})"
        raise InputError(f"{source}, {cause}; get the file again") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} has nesting or numbers past all use; check the file") from None


def _lines_of_keys(text: str) -> dict[str, int]:
    lines: dict[str, int] = {}
    for number, line in enumerate(text.splitlines(), 1):
        for key in re.findall(r'"([^"]{1,200})"\s*:\s*\{', line):
            lines.setdefault(key, number)
    return lines
