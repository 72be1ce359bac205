import pytest

from tests.invariant import checker, solver

BLOCK = 250


def seeds(block):
    return range(block * BLOCK, (block + 1) * BLOCK)


@pytest.mark.parametrize("block", range(4))
def test_the_solver_loses_no_tour_whatever_steers_it(block):
    assert sum(map(solver.invented_proof, seeds(block))) > BLOCK


@pytest.mark.parametrize("block", range(4))
def test_the_checker_loses_no_tour_whatever_steers_it(block):
    assert sum(map(checker.invented_proof, seeds(block))) > BLOCK


def test_neither_loses_a_tour_in_the_solvers_own_rounds():
    assert sum(map(checker.solvers_proof, range(150))) > 150
