/* BFD sessions. */
#include "mgmt/commands.h"

#define SESSIONS_PER_SLICE 128

static bool add_sessions(struct reply *reply)
{
	const struct view *view = reply->view;

	for (int count = 0; count < SESSIONS_PER_SLICE; count++) {
		const struct bfd_session *session = bfd_next(view->bfd, &reply->cursor);

		if (session == NULL)
			return false;
		reply_row(
			reply, session->peer.interface, session->peer.via,
			JSON_FIELDS(
				{ "interface",
				  json_text(view_interface_name(view, session->peer.interface)) },
				{ "address", json_address(session->peer.via) },
				{ "state", json_text(bfd_state_names[session->ours.state]) },
				{ "peer_state", json_text(bfd_state_names[session->theirs.state]) },
				{ "state_age",
				  json_count((view_now(view) - session->state_since) / 1000) },
				{ "interval_ms", json_count(bfd_transmit_interval(session)) },
				{ "detection_ms", json_count(bfd_detection_time(session)) },
				{ "failures", json_count(session->failures) }));
	}
	return true;
}

void show_bfd(struct reply *reply)
{
	reply_columns(
		reply,
		"interface address state peer_state state_age interval_ms detection_ms failures");
	reply->more = add_sessions;
}
