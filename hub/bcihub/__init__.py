"""Control games and assistive devices with brain signals."""
