"""Every method of a scenario on the same data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cmr_core.data import Data
from cmr_core.errors import OptionError
from cmr_core.registry import registry
from cmr_core.result import Result, strict
from cmr_core.run import Task, find_estimator, scenario_of

if TYPE_CHECKING:
    import pandas as pd

MethodOptions = Mapping[str, Mapping[str, Any]]
_COLUMNS = ("method", "label", "group", "status", "quantity", "value", "se", "lower", "upper", "interval")


@dataclass(frozen=True, repr=False)
class Comparison:
    """Results in the order shown. Iterate over it, or index it by method id."""

    data: Data
    results: Sequence[Result]
    level: float = 0.95
    seed: int = 1

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, method: str) -> Result:
        if (result := self.get(method)) is None:
            present = ", ".join(dict.fromkeys(result.method for result in self.results))
            raise KeyError(f"No result for {method!r}. This comparison has: {present}.")
        return result

    def get(self, method: str) -> Result | None:
        """The method's first result."""
        return next((result for result in self.results if result.method == method), None)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON."""
        results = [
            result.to_dict()
            | {"label": result.label, "group": result.group}
            | {"options": strict(result.options)}
            for result in self.results
        ]
        settings = {"scenario": self.data.scenario, "level": self.level, "seed": self.seed}
        return settings | {"summary": self.data.summary(), "results": results}

    def to_frame(self) -> "pd.DataFrame":
        """A row per method and quantity; one row for a method that gave none."""
        import pandas as pd

        rows = []
        for result in self.results:
            shared = {name: getattr(result, name) for name in (*_COLUMNS[:4], "message")}
            shared["warnings"] = " ".join(result.warnings)
            numbers = [{"quantity": name} | e.to_dict() for name, e in result.estimates.items()]
            rows += [shared | row for row in numbers or [{}]]
        frame = pd.DataFrame(rows, columns=[*_COLUMNS, "warnings", "message"])
        return frame.astype(dict.fromkeys(("value", "se", "lower", "upper"), float))

    def __repr__(self) -> str:
        from cmr_core.report.tables import comparison_text

        return comparison_text(self)

    def _repr_html_(self) -> str:
        from cmr_core.report.tables import comparison_html

        return comparison_html(self)


def plan(
    data: Data,
    methods: Iterable[str] | None = None,
    *,
    options: MethodOptions | None = None,
    level: float = 0.95,
    seed: int = 1,
    by_group: bool = False,
) -> list[Task]:
    """The rows of a comparison, with every id and option checked before anything runs."""
    options = options or {}
    if methods is None:
        methods = registry().estimators_for(scenario_of(data))
    wanted = dict.fromkeys([methods] if isinstance(methods, str) else methods)
    estimators = [find_estimator(data, method) for method in wanted]
    for method, values in options.items():
        Task(find_estimator(data, method), data, values)
    if by_group and not data.group_names:
        raise OptionError("These data have no groups. Add a 'group' column, or compare them pooled.")
    parts: Iterable[tuple[str | None, Data]] = data.split().items() if by_group else [(None, data)]
    return [
        task
        for group, part in parts
        for estimator in estimators
        for task in Task(estimator, part, options.get(estimator.id, {}), level, seed, group).per_sampler()
    ]


def compare(
    data: Data,
    methods: Iterable[str] | None = None,
    *,
    options: MethodOptions | None = None,
    level: float = 0.95,
    seed: int = 1,
    by_group: bool = False,
) -> Comparison:
    """Run `methods` (by default all of the scenario), with `options` by method id.

    A Bayesian method gets a row per sampler that fits. Groups are pooled unless `by_group`.
    """
    tasks = plan(data, methods, options=options, level=level, seed=seed, by_group=by_group)
    return Comparison(data, [task.run() for task in tasks], level, seed)
