"""Worlds, results, checkpoints and the cache all rely on an archive to notice its own damage."""

import numpy as np
import pytest

from jaxship.errors import InputError
from jaxship.storage import load_archive, save_archive

# Zip checks a member only on reaching its end, so one is too long for the first read.
ARRAYS = {"long": np.zeros((93, 31), np.int32), "none": np.zeros((1, 0)), "last": np.arange(3)}


def described(arrays):
    return {name: (part.dtype, part.shape, part.tobytes()) for name, part in arrays.items()}


@pytest.mark.filterwarnings("ignore:Data type alias")  # a changed bit can make one
@pytest.mark.parametrize("compress", [False, True])
def test_no_changed_bit_is_misread(compress, tmp_path):
    path = tmp_path / "sample.npz"
    save_archive(path, "sample", 1, {"number": 7}, ARRAYS, compress)
    sound, refused = path.read_bytes(), 0
    places = [place for place in range(len(sound)) if any(sound[max(place - 20, 0) : place + 20])]
    for place in places:
        for bit in (1, 8, 64):
            path.write_bytes(sound[:place] + bytes([sound[place] ^ bit]) + sound[place + 1 :])
            try:
                meta, arrays = load_archive(path, "sample", 1)
            except InputError as error:
                assert "damaged" in str(error), place
                refused += 1
            else:
                assert (meta, described(arrays)) == ({"number": 7}, described(ARRAYS)), place
    assert refused > len(places)
