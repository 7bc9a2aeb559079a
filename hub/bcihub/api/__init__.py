"""The public contract between the hub and its plugins. Import these names from here."""

from bcihub.api.actuator import Actuator
from bcihub.api.cleaner import Cleaner
from bcihub.api.commands import Action, Choice, Command, Costs, Frame
from bcihub.api.decoder import Decoder, Examples, Task
from bcihub.api.document import Document
from bcihub.api.driver import Driver, Pilot, Reader, read_recording
from bcihub.api.errors import UserError, suggest
from bcihub.api.files import write_atomic
from bcihub.api.game import Call, Game, Outcome, Result, Say, Send, Setup
from bcihub.api.lsl import import_pylsl
from bcihub.api.menu import Menu, MenuEntry, MenuPage
from bcihub.api.names import channel_name, electrode_position, plain_name
from bcihub.api.paradigm import Control, Decision, Design, Paradigm, Reading, Response, Stimulus
from bcihub.api.plugin import API_VERSION, FilePath, Name, Offer, Plugin, Schema, hookimpl
from bcihub.api.signal import Array, Chunk, Marker, Recording, StreamInfo, now_s
from bcihub.api.sklearn_decoder import SklearnDecoder
from bcihub.api.stimulator import Stimulator
from bcihub.api.text import read_text

__all__ = [
    "API_VERSION",
    "Action",
    "Actuator",
    "Array",
    "Call",
    "Choice",
    "Chunk",
    "Cleaner",
    "Command",
    "Control",
    "Costs",
    "Decision",
    "Decoder",
    "Design",
    "Document",
    "Driver",
    "Examples",
    "FilePath",
    "Frame",
    "Game",
    "Marker",
    "Menu",
    "MenuEntry",
    "MenuPage",
    "Name",
    "Offer",
    "Outcome",
    "Paradigm",
    "Pilot",
    "Plugin",
    "Reader",
    "Reading",
    "Recording",
    "Response",
    "Result",
    "Say",
    "Schema",
    "Send",
    "Setup",
    "SklearnDecoder",
    "Stimulator",
    "Stimulus",
    "StreamInfo",
    "Task",
    "UserError",
    "channel_name",
    "electrode_position",
    "hookimpl",
    "import_pylsl",
    "now_s",
    "plain_name",
    "read_recording",
    "read_text",
    "suggest",
    "write_atomic",
]
