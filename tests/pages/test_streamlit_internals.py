from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue


def test_a_redraw_does_not_drop_the_reply_to_an_upload_or_a_download(page):
    queue, replies = ForwardMsgQueue(), [ForwardMsg(file_urls_response={}), ForwardMsg(backend_operation_response={})]
    for message in (*replies, ForwardMsg(delta={})):
        queue.enqueue(message)
    queue.clear(retain_lifecycle_msgs=True)
    assert [each.WhichOneof("type") for each in queue.flush()] == ["file_urls_response", "backend_operation_response"]
