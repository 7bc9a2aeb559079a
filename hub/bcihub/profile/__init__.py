"""From YAML to a validated profile."""

from bcihub.profile.loading import load_profile, parse_profile
from bcihub.profile.profile import Profile, Use

__all__ = ["Profile", "Use", "load_profile", "parse_profile"]
