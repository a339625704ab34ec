import gc
import weakref

import numpy as np

from jaxship.engine import programs


def test_a_program_is_compiled_once_and_old_ones_are_let_go():
    class Setting:
        factor = 3

    traced = []

    def scale(values, setting):
        traced.append(len(values))
        return values * setting.factor

    setting = Setting()
    for _ in range(2):
        assert programs.call(scale, np.arange(2), setting=setting).tolist() == [0, 3]
    assert traced == [2]

    held = weakref.ref(setting)
    del setting
    for length in range(programs.KEPT):
        assert held() is not None
        programs.call(scale, np.arange(length), setting=Setting)
    gc.collect()
    assert held() is None
