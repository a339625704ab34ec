from jaxship.engine.simulator import MODEL_VERSION as MODEL_VERSION
from jaxship.engine.simulator import Prepared as Prepared
from jaxship.engine.simulator import Recording as Recording
from jaxship.engine.simulator import Simulator as Simulator
from jaxship.engine.state import DELAYS as DELAYS
from jaxship.engine.state import State as State
