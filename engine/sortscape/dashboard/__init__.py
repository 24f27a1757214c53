"""What the dashboard does, apart from its widgets. Nothing here imports Streamlit.

The pages may use the public interface and these modules, and no other part of the engine. Each
module's `__all__` is what it offers to them. All text is plain, and the pages escape it.
"""
