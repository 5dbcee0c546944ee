"""Whether a line that is no money is what a scheme produces, so that its cost can be given for each unit."""

import re

import numpy as np

from longrate.core.errors import InputError
from longrate.files.extract.flows import line_amounts
from longrate.files.flow_lines import FlowLine, Reason
from longrate.files.reader.flows.labels import label_of
from longrate.files.units import is_price, measure_in, says_percent


def reads_as_output(line: FlowLine) -> bool:
    """ "Generation (MWh)" and "Carbon abated (tCO2e)" do. "Fuel (tonnes)" and "Output (kW)" do not."""
    if line.reason is not Reason.NOT_MONEY or line.doubt or line.outside:
        return False
    unit = line.parts[0][1].unit or measure_in(line.name)
    is_capacity = re.fullmatch("(?i)[kmgt]w", unit)
    if not unit or is_capacity or is_price(unit) or says_percent(unit):
        return False
    label = label_of(line.name)
    return label.says("output") and not label.says("per", "not_output") and _is_positive(line)


def _is_positive(line: FlowLine) -> bool:
    try:
        amounts = np.nan_to_num(np.concatenate([line_amounts(*part) for part in line.parts]))
    except InputError:
        return False
    return bool(amounts.min() >= 0 and amounts.any())
