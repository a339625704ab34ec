"""The built-in lists against two public lists of ports."""

import pytest

from experiments import placing_by_name as placing


@pytest.mark.parametrize("name", ["PortWatch", "LINERLIB"])
def test_nearly_every_port_is_placed_by_name_and_by_code(reference_data, name):
    table = reference_data / "portwatch/ports.csv"
    if name == "PortWatch":
        ports = placing.portwatch(table, 500)
    else:
        ports = placing.linerlib(reference_data / "distances/linerlib_ports.csv", placing.portwatch(table))
    made = placing.made_up_calls(ports)
    for form in ("name", "code"):
        assert (placing.placed(ports, made, form)["off_nm"] <= 30).mean() >= 0.97, form
