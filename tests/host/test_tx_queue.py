from packetgui.host.tx_queue import TxQueue


def test_a_frame_that_was_on_a_broken_line_keeps_its_place_among_the_unconfirmed():
    ledger = TxQueue()
    ledger.queued += [b"a", b"b", b"c", b"d", b"e"]
    for is_answered in (True, True, False, True):
        frame = ledger.begin_write()
        if is_answered:
            ledger.end_write(frame, accepted=True)
    ledger.confirm_all_but(2)
    assert (ledger.delivered, ledger.unconfirmed, ledger.unsent) == (1, b"bcd", b"e")
    ledger.confirm_all_but(0)
    assert ledger.unconfirmed == b"c"
