"""The one factor that even a message needs. It stands apart from `units`, which raises errors with messages."""

MPA_PER_KSI = 6.894757293168361
