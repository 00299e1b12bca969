"""What this process takes for itself, while one worker is busy with its first task."""

import pickle
from unittest import mock

import mse
from mse.running.cluster import dispatch
from mse.running.progress import Progress
from mse.store.plan import Batch, RunPlan


def test_whole_batches_are_taken_back_before_regimes(monkeypatch):
    plan = RunPlan.of(mse.load("quota"), regimes=["msy", "fixed"])
    client = mock.Mock(status="running")
    client.nthreads.return_value = {"worker": 1}
    client.submit.side_effect = lambda *given, **named: mock.Mock()
    simulate = mock.Mock(wraps=dispatch.simulate_piece)
    monkeypatch.setattr(dispatch, "simulate_piece", simulate)
    batches = [Batch(0, number, range(number, number + 1)) for number in range(5)]

    helper = dispatch.Dispatcher(client, plan, [], Progress(shown=False), simulate_here=True)
    finished = helper.simulate(batches, seconds_each=10)
    assert [next(finished)[0].number for _ in range(4)] == [0, 3, 2, 4]

    taken = [call.args[1] for call in simulate.mock_calls]
    assert [piece.regime for piece in taken] == [None, None, None, "fixed", "msy"]
    sent = [pickle.loads(call.args[2])[0] for call in client.submit.mock_calls[1:]]
    assert [(piece.batch.number, piece.regime) for piece in sent[3:]] == [(4, "msy"), (4, "fixed")]
