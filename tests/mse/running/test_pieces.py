"""A batch that is simulated regime by regime is the same, to the bit, as one simulated whole."""

import pickle
from dataclasses import asdict, replace
from itertools import permutations

import numpy as np
import pytest

import mse
from mse.running.batches import BatchAssembler, Piece, simulate_batch, simulate_piece, split_batches
from mse.store.plan import Batch, RunPlan

FIRST, LAST = Batch(0, 0, range(3)), Batch(0, 1, range(3, 5))


def test_only_the_last_batch_is_cut():
    plan = RunPlan.of(mse.load("quota"), regimes=["msy", "fixed"])
    assert split_batches(plan, [FIRST, LAST]) == [
        Piece(FIRST),
        Piece(LAST, "msy"),
        Piece(LAST, "fixed"),
    ]


def test_a_batch_of_one_regime_stays_whole():
    plan = RunPlan.of(mse.load("quota"), regimes=["msy"])
    assert split_batches(plan, [FIRST, LAST]) == [Piece(FIRST), Piece(LAST)]


def contents(outcome):
    return {v: (chunk.shape, chunk.content.tobytes()) for v, chunk in outcome.chunks.items()}


def sums(outcome):
    return {name: asdict(tally) for name, tally in outcome.tallies.items()}


@pytest.mark.parametrize("name", ["quota", "baltic-mpa"])
def test_pieces_in_any_order_make_the_whole_batch(name):
    plan = replace(RunPlan.of(mse.load(name)), measured=True)
    whole = simulate_batch(plan, LAST)
    sent = {
        piece: pickle.dumps(simulate_piece(plan, piece)) for piece in split_batches(plan, [LAST])
    }
    assert len(sent) > 1
    assert whole.tallies
    for order in permutations(sent):
        assembler = BatchAssembler(plan)
        *early, joined = [assembler.add(piece, pickle.loads(sent[piece])) for piece in order]
        assert not any(early)
        assert contents(joined) == contents(whole)
        np.testing.assert_equal(sums(joined), sums(whole))
