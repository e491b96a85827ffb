"""One auction, told step by step. The mechanisms' own code runs it."""

from auctions.tracing.story import Trace, TraceStep
from auctions.tracing.tell import trace

__all__ = ["Trace", "TraceStep", "trace"]
