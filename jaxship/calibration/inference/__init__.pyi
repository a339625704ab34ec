from jaxship.calibration.inference.assumptions import Assumptions as Assumptions
from jaxship.calibration.inference.build import infer_world as infer_world
from jaxship.calibration.inference.fit import describe_fit as describe_fit
from jaxship.calibration.inference.fit import expected_calls as expected_calls
from jaxship.calibration.inference.fit import expected_transits as expected_transits
from jaxship.calibration.inference.summary import shipped_summary as shipped_summary
from jaxship.network.counted_gates import MAIN_GATES as MAIN_GATES
from jaxship.network.counted_gates import counted_gates as counted_gates
