"""The plugins that come with bcihub. They use only its public contract."""
