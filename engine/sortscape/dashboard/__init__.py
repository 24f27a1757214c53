"""The part of the engine that the pages may use, beside the public interface."""
