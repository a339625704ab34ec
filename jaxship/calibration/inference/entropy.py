"""The maximum-entropy flow with given totals, by Newton's method on its dual."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

_MAX_STEPS = 60
_TOLERANCE = 1e-4
# No flow changes by more than e to this power in one step, so that exp() cannot overflow.
_LONGEST_STEP = 8.0


def max_entropy(
    features: sparse.csr_array, log_prior: np.ndarray, totals: np.ndarray, slack: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The flows nearest to the prior for which `features.T @ flows` is `totals`, and their multipliers.

    Flows are `exp(log_prior + features @ multipliers)`. Each total is missed by the fraction `slack` times
    its multiplier, so totals that contradict each other still have an answer, with large multipliers.
    """
    ridge = slack * totals
    across = features.T.tocsr()

    def dual(multipliers: np.ndarray) -> tuple[float, np.ndarray]:
        flows = np.exp(log_prior + features @ multipliers)
        return flows.sum() + (multipliers * (ridge * multipliers / 2 - totals)).sum(), flows

    multipliers = np.zeros(len(totals))
    value, flows = dual(multipliers)
    for _ in range(_MAX_STEPS):
        gradient = across @ flows - totals + ridge * multipliers
        if np.abs(gradient / totals).max() < _TOLERANCE:
            break
        weighted = sparse.csr_array(
            (across.data * flows[across.indices], across.indices, across.indptr), across.shape
        )
        hessian = weighted @ features + sparse.diags_array(ridge)
        scale = sparse.diags_array(hessian.diagonal() ** -0.5)
        step = scale @ cg(scale @ hessian @ scale, -(scale @ gradient), rtol=1e-3, maxiter=300)[0]
        step *= _LONGEST_STEP / max((features @ step).max(), _LONGEST_STEP)
        while (trial := dual(multipliers + step))[0] > value and np.abs(step).max() > 1e-9:
            step /= 2
        multipliers, (value, flows) = multipliers + step, trial
    return flows, multipliers
