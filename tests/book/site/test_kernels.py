import tempfile

import pytest
from jupyter_client.manager import KernelManager
from nbval.kernel import CURRENT_ENV_KERNEL_NAME, start_new_kernel

from rantau_book.site.kernels import socket_files


@pytest.mark.parametrize(("folder", "transport"), [(None, "ipc"), ("long" * 30, "tcp")])
def test_a_kernel_needs_no_port_unless_a_sockets_path_is_too_long(
    folder, transport, tmp_path, monkeypatch
):
    if folder:
        (tmp_path / folder).mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / folder))
    with socket_files():
        assert KernelManager().transport == transport
    assert KernelManager().transport == "tcp"


def test_a_kernel_in_another_folder_answers_through_socket_files(tmp_path):
    with socket_files():
        manager, client = start_new_kernel(kernel_name=CURRENT_ENV_KERNEL_NAME, cwd=tmp_path)
        try:
            reply = client.execute_interactive("", user_expressions={"x": "6 * 7"}, timeout=60)
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)
    assert reply["content"]["user_expressions"]["x"]["data"]["text/plain"] == "42"
    assert not list(tmp_path.iterdir())
