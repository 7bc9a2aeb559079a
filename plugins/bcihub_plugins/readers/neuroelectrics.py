"""Neuroelectrics' .easy files: a table with no header, which an .info file beside it describes."""

import re

from bcihub.api import UserError, read_text
from bcihub_plugins.readers.table import Table
from bcihub_plugins.readers.table_dialects import Columns
from bcihub_plugins.readers.text_table import TextTableReader
from bcihub_plugins.sources.makers import NEUROELECTRICS, completed_labels, spare_label
from bcihub_plugins.sources.units import voltage_unit

_MAX_INFO_BYTES = 1024 * 1024
_CAP_SIZES = (32, 20, 8)


class EasyReader(TextTableReader):
    """Neuroelectrics' .easy, from an Enobio or a Starstim."""

    suffixes = (".easy",)

    def describe(self, table: Table) -> Columns:
        """The EEG comes first, then any accelerometer, and last the marker and the time."""
        beside = table.path.with_suffix(".info")
        info = read_text(beside, _MAX_INFO_BYTES, "cp1252") if beside.is_file() else ""
        values = len(table.numbers) - 2
        # The montage of the EEG comes before that of any stimulation.
        listed = re.findall(r"(?m)^\s*Channel (\d+): *(\S*)", info)
        labels = {int(number): label for number, label in reversed(listed)}
        stated = re.search(r"Total number of channels: *(\d+)", info)
        usual = next((size for size in _CAP_SIZES if size <= values <= size + 4), values)
        count = int(stated[1]) if stated else max(labels, default=usual)
        if not 0 < count <= values:
            raise UserError(
                f"Its {values + 2} columns cannot hold {count} channels, a marker and a time.",
                "Check that it is an .easy file, and that the .info beside it is its own.",
            )
        names = completed_labels([labels.get(i + 1, "") for i in range(count)], "Enobio")
        names += [spare_label(i) for i in range(count, values)]
        rate = re.search(r"EEG sampling rate: *(\d+(?:\.\d+)?)", info)
        unit = re.search(r"EEG units: *(\S+)", info)
        return Columns(
            [*names, "Marker", "Timestamp"],
            float(rate[1]) if rate else 0.0,
            (voltage_unit(unit[1]) if unit else None) or NEUROELECTRICS.unit,
            None if info else f"{beside.name} is not beside it, so its channels have no names.",
        )
