"""The paper's own names for rows and columns, from the catalogue and the config."""

import re
from collections.abc import Sequence

from kipm_bench.report.axes import heading_of, words
from kipm_bench.report.model import Symbol
from kipm_bench.results.matching import comparable
from kipm_bench.results.records import Record
from kipm_bench.results.studies import Study

_GREEK = {"theta": "θ", "tau": "τ", "eps": "ε", "zeta": "ζ", "kappa": "κ", "sigma": "σ"}
_FIELDS = {"bound_ratio": "count/bound", "feasibility_steps": "feasibility", "centring_steps": "centring"}
_PLACEHOLDER = re.compile(r"\$([a-z]\w*)")


def field_heading(field: str, may_wrap: bool = False) -> str:
    if may_wrap and field == "bound_ratio":
        return "count/ bound"
    return _FIELDS.get(field, field.replace("_", " "))


class Headings:
    """For one table. Kernels get their symbols only if all in it have one."""

    def __init__(self, study: Study, records: Sequence[Record], as_typed: bool) -> None:
        self.study, self.as_typed = study, as_typed
        self.names = {
            axis: {comparable(value): name for value, name in names.items()}
            for axis, names in ({} if as_typed else study.presentation.headings).items()
        }
        kernels = {record.kernel for record in records if record.kernel}
        if not all(comparable(kernel) in self.names.get("kernel", {}) for kernel in kernels):
            self.names.pop("kernel", None)
        self.legend: dict[str, str] = {}  # each kernel's symbol that has been used

    def axis(self, name: str) -> str:
        return name if self.as_typed else _GREEK.get(name, name)

    def value(self, axis: str, record: Record) -> str:
        """A name may hold `$q`, for the run's value of q."""
        shown = heading_of(record, axis)
        name = self._name(axis, record)
        if name is None:
            return shown
        if axis == "kernel":
            self.legend[shown] = _PLACEHOLDER.sub(r"\1", name)

        def filled(placeholder: re.Match[str]) -> str:
            text = record.shown(placeholder[1])
            follows_letter = name[: placeholder.start()][-1:].isalpha()
            if not text:
                return placeholder[0]
            return f" {text}" if follows_letter and text[0].isalpha() else text

        return Symbol(_PLACEHOLDER.sub(filled, name))

    def column(self, axes: Sequence[str], record: Record) -> tuple[str, ...]:
        """An axis that a name spells out gets no heading of its own."""
        spelt = {inner for axis in axes for inner in _PLACEHOLDER.findall(self._name(axis, record) or "")}
        found: list[str] = []
        for axis in (axis for axis in axes if axis not in spelt):
            if self._name(axis, record) is not None:
                found.append(self.value(axis, record))
            else:
                found += (
                    re.sub(f"^{axis}=", f"{self.axis(axis)}=", word)
                    for word in words(self.study, [axis], [record.shown(axis)])
                )
        return tuple(found)

    def _name(self, axis: str, record: Record) -> str | None:
        if axis not in self.names:
            return None
        return self.names[axis].get(comparable(heading_of(record, axis)))

    def notes(self) -> list[str]:
        pairs = ", ".join(f"{symbol} is {kernel}" for kernel, symbol in self.legend.items())
        return [Symbol(f"{pairs}.") if "_" not in "".join(self.legend) else f"{pairs}."] if pairs else []
