"""Keeps an upload or a download from being lost when the page is redrawn at the same moment."""

from streamlit.runtime import forward_msg_queue

REPLIES = frozenset({"file_urls_response", "backend_operation_response"})


def keep_replies_across_passes() -> None:
    """At the start of a pass, Streamlit drops its unsent messages, even replies that the browser is waiting for.

    It has no setting for this. If its private list of exceptions goes, this does nothing and a test fails.
    """
    if kept := getattr(forward_msg_queue, "_LIFECYCLE_MSG_TYPES", None):
        forward_msg_queue._LIFECYCLE_MSG_TYPES = kept | REPLIES
