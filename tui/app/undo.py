"""Undo and redo for the values of a form."""

from typing import Generic, TypeVar

State = TypeVar("State")
_MOST_STEPS = 500


class UndoHistory(Generic[State]):
    def __init__(self, state: State) -> None:
        self._states, self._at = [state], 0
        self._run: object = None

    def record(self, state: State, run: object = None) -> None:
        """Add a state. Changes of the same `run`, such as letters typed in one field, make one step."""
        if state == self._states[self._at]:
            return
        continues = run is not None and run == self._run
        self._states[self._at + (not continues) :] = [state]
        del self._states[:-_MOST_STEPS]
        self._at, self._run = len(self._states) - 1, run

    def end_run(self) -> None:
        self._run = None

    def step(self, direction: int) -> State | None:
        """Go back (-1) or forward (1), and return the state there; None at either end."""
        if not 0 <= self._at + direction < len(self._states):
            return None
        self._at, self._run = self._at + direction, None
        return self._states[self._at]
