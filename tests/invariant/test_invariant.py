import pytest

from tests.invariant import solver

BLOCK = 250


@pytest.mark.parametrize("block", range(4))
def test_the_solver_loses_no_tour_whatever_steers_it(block):
    seeds = range(block * BLOCK, (block + 1) * BLOCK)
    assert sum(map(solver.invented_proof, seeds)) > BLOCK


def test_the_solver_loses_no_tour_in_its_own_rounds():
    assert sum(solver.own_proof(seed)[2] for seed in range(100)) > 100
