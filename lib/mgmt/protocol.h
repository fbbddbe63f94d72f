/*
 * What spatectl and the daemon say to each other on the control socket, a line at a time.
 *
 * The request is {"command": NAME, "arguments": {...}}, with the names of command_list.h.
 * With "as_text": true the answer will be read by a person, and its values may be worded for one.
 *
 * The answer begins with a JSON object, its head: {"object": value} or {"columns": [...]}, with
 * hints for showing it. Rows follow, each as a key to sort by, a tab and a JSON object. Any other
 * object is a {"summary": text} or an {"error": text}, which may also stand in place of the head.
 * Its "faults" are lines about a file, and without an "error" they are warnings.
 * A line with one dot ends the answer.
 *
 * After a head with the style "pcapng" come that format's blocks, to the end of the connection.
 * A client stops a command that goes on by shutting down its own half of the connection.
 */
#pragma once

#define DEFAULT_SOCKET "/run/spate/spate.sock"
#define MAX_REQUEST_SIZE 16384
#define END_OF_ANSWER ".\n"

/* A filter's program goes in the argument "program", as [code, jt, jf, k] for each instruction. */
#define MAX_FILTER_LENGTH 512

#define PCAPNG_PACKET 6
#define PCAPNG_STATISTICS 5
#define PCAPNG_MISSED_AT 24 /* in the statistics that we write */
