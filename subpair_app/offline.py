"""Keep Streamlit from asking an outside service for this computer's address."""


def forbid_address_lookup() -> None:
    """It would ask at start-up, and for a handshake from another origin. It has no setting."""
    from streamlit import net_util

    vars(net_util)["get_external_ip"] = lambda: None
