"""The page that every visitor sees."""

import contextlib
import io

from .arm_picture import ArmPicture
from .board import Board
from .readout import Readout
from .server import LocalServer
from .table_picture import TablePicture

FRAME_PERIOD = 0.1  #: The seconds between two pictures.


class Page:
    """Use it as a context manager, and call `draw` whenever the board has changed."""

    def __init__(self, board: Board, port: int) -> None:
        self.board, self.server = board, LocalServer(port)
        self.note = ""  #: What is wrong with the picture.
        scene, gui = self.server.scene, self.server.gui
        gui.configure_theme(show_logo=False, show_share_button=False)
        gui.main_panel.dock_right()
        gui.main_panel.set_width(340)
        scene.configure_default_lights(cast_shadow=False)
        self.server.initial_camera.position = (0.35, 0.6, 0.42)
        self.server.initial_camera.look_at = (0.0, -0.1, 0.12)
        self._table, self._arm = TablePicture(scene, board), ArmPicture(scene)
        self._readout = Readout(gui)

    def __enter__(self) -> "Page":
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            self.server.stop()

    def replace_board(self, board: Board) -> None:
        """Show other nodes from now on."""
        self.board, self._table = board, TablePicture(self.server.scene, board)

    def draw(self, with_figures: bool = True) -> None:
        """The figures and their plot cost a browser much, and need not change as often."""
        self.board.drop_outdated_plan()
        with self.server.atomic():
            self._table.draw(self.board)
            self._arm.draw(self.board)
            self._readout.draw(self.board, self.note or self._arm.note)
            if with_figures:
                self._readout.draw_figures(self.board)
