"""The public functions under wrong arguments, threads and pickling."""

import pickle
import threading

import pytest

import buchi


def test_misuse_raises_and_never_crashes():
    light = buchi.load("models/traffic-light.hoa")
    live = buchi.DynamicChecker(light, ltl="G F green")
    for wrong in (None, -1, 2**70, 1.5, b"x", "\0", "\udc80", [], object()):
        calls = [
            lambda key=key, wrong=wrong: buchi.check(light, **{key: wrong})
            for key in ("ltl", "never", "claim", "algorithm", "threads", "timeout", "max_states", "max_memory")
        ]
        calls += [
            lambda f=f, wrong=wrong: f(wrong)
            for f in (
                buchi.load,
                buchi.check,
                buchi.analyze,
                buchi.cycles,
                live.block,
                live.move,
                live.apply,
                live.accept,
            )
        ]
        calls += [
            lambda wrong=wrong: live.add_edge(0, 1, wrong),
            lambda wrong=wrong: live.add_edge(0, 1, marks=[wrong]),
        ]
        for call in calls:
            try:
                call()
            except Exception as error:
                assert isinstance(error, buchi.BuchiError | TypeError | AttributeError | ValueError), (wrong, error)
    assert live.verdict == "violated"
    with pytest.raises(TypeError):
        pickle.dumps(light)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_threads_may_share_a_model_and_a_checker():
    model = buchi.load("models/warehouse.yaml")
    live, verdicts = buchi.DynamicChecker(model, claim="mission"), []

    def work(cell):
        for _ in range(150):
            live.block(cell)
            verdicts.append((live.lasso() is not None, buchi.check(model, claim="mission").verdict))
            live.unblock(cell)

    threads = [threading.Thread(target=work, args=(f"{x},5",)) for x in range(3, 7)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert verdicts == [(True, "feasible")] * 600


def test_a_result_can_be_pickled():
    result = buchi.check("models/traffic-light.hoa", ltl="G green")
    assert pickle.loads(pickle.dumps(result)) == result
