"""What each poor state of an electrode means, and what to do about it, in a carer's words."""

REMEDIES = {
    "flat": "It gives no signal. Check its lead, and that the channel is switched on.",
    "railed": "It has no contact with the skin. Part the hair, and add gel.",
    "mains": "It picks up hum from the power supply. "
    "Add gel, check the ground and the reference, and move away from power cables.",
    "noisy": "Its signal is far too large. "
    "Ask the pilot to relax, then steady the lead and add gel.",
    "no signal": "Nothing is arriving. Check the headset, its battery and its program.",
}
_EXPLAINED = {
    "flat": "flat (no signal)",
    "railed": "railed (no contact)",
    "mains": "mains hum",
}


def explained(state: str) -> str:
    """An electrode's state, with what it means where the word alone does not say."""
    return _EXPLAINED.get(state, state)
