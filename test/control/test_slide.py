"""The planner's side of a slide, when the link to the controller misbehaves."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Controller, Phase, Supervisor
from patch_sliding.control.supervision.slide import Link, Report, Slide
from patch_sliding.planning import Reach
from patch_sliding.planning.planner import first_plan
from patch_sliding.reasons import CANCELLED, Reason, ReasonCode
from patch_sliding.scenario import load_scenario

BOOK = load_scenario("book")
IDLE = replace(
    Controller(BOOK, Reach()).status(), order=4, object_pose=np.zeros(3), hand_pose=np.zeros(3)
)


class Bench:
    """A slide whose worker plans only when the test lets it."""

    def __init__(self):
        self.orders, self.jobs, self.now = [], [], 0.0
        link = Link(lambda _, order: self.orders.append(order), print, self.submit, 10, 2)
        self.slide = Slide(BOOK, link, self.now)

    def submit(self, function, *arguments):
        self.jobs.append((Future(), lambda: function(*arguments)))
        return self.jobs[-1][0]

    def finish_planning(self):
        future, job = self.jobs.pop()
        future.set_result(job())

    def run(self, seconds, session=1, cancel=False, silent=False, **status):
        heard, result = self.now, None
        for _ in range(round(seconds / 0.05)):
            self.now += 0.05
            report = Report(
                heard if silent else self.now, session, replace(IDLE, **status), Reach()
            )
            if result := self.slide.advance(self.now, report, CANCELLED if cancel else None):
                break
        return result


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def planning(bench):
    bench.run(0.1)
    bench.run(0.1, order=5)
    assert bench.jobs
    return bench


def test_an_order_is_sent_again_until_the_controller_has_it(bench):
    bench.run(1)
    assert len(bench.orders) > 2 and {order.number for order in bench.orders} == {5}
    bench.orders.clear()
    bench.run(1, order=5, phase=Phase.LIFT)
    assert not bench.orders


def test_nothing_is_ordered_of_a_controller_that_lacks_an_input(bench):
    assert (
        bench.run(11, why=Reason(ReasonCode.WRENCH_SILENT, "none")).reason == "wrench_silent: none"
    )
    assert not bench.orders


def test_a_goal_that_overtakes_the_news_of_a_reset_goes_ahead(bench):
    assert bench.run(0.2, phase=Phase.FAULT, why=Reason(ReasonCode.STOPPED)) is None
    assert bench.run(0.2, session=2) is None and bench.orders


def test_a_stop_and_reset_during_planning_end_the_slide_and_the_plan_is_not_sent(planning):
    planning.finish_planning()
    assert planning.run(1, session=2, order=5).reason.startswith("controller_restarted")
    assert not any(order.legs for order in planning.orders)


def test_a_cancel_during_planning_keeps_the_plan_from_being_sent(planning):
    planning.run(0.2, cancel=True, order=5)
    planning.finish_planning()
    planning.run(0.2, cancel=True, order=5)
    assert planning.orders[-1].number > 5 and not any(order.legs for order in planning.orders)


def test_a_cancel_lifts_and_ends_without_the_plan_that_is_under_way(planning):
    planning.run(0.05, cancel=True, order=5, phase=Phase.HOLD)
    assert (planning.orders[-1].number, planning.orders[-1].legs) == (6, ())
    planning.run(0.05, cancel=True, order=6)
    planning.finish_planning()
    assert planning.run(0.05, cancel=True, order=6).reason == "cancelled"
    assert not planning.jobs[0][0].done()


def test_a_cancel_from_another_thread_ends_the_search_and_keeps_its_own_order(monkeypatch):
    supervisor, plans = Supervisor(BOOK, BOOK.goal, Reach()), []

    def cancelled_meanwhile(request, attempts):
        supervisor.cancel()
        plans.append(first_plan(request, attempts))
        return plans[-1]

    monkeypatch.setattr(
        "patch_sliding.control.supervision.supervisor.first_plan", cancelled_meanwhile
    )
    assert supervisor.decide(replace(IDLE, order=1)) is None
    assert (plans[0].reason, supervisor.order.number, supervisor.order.legs) == ("cancelled", 2, ())


def test_a_controller_that_falls_silent_is_told_to_lift(planning):
    planning.finish_planning()
    planning.run(0.1, order=5)
    assert planning.orders[-1].legs
    assert planning.run(3, silent=True, order=6, phase=Phase.DRAG).reason.startswith(
        "controller_silent"
    )
    assert (planning.orders[-1].number, planning.orders[-1].legs) == (7, ())


def test_a_report_from_before_the_goal_is_waited_out_and_not_called_busy(bench):
    old = Report(-0.01, 1, IDLE, Reach())
    assert bench.slide.advance(0.0, old) is None and not bench.slide.is_under_way
    assert bench.slide.progress(old).reason == ""
