/*
 * What spatectl and the daemon say to each other on the control socket, a line at a time.
 *
 * The request is a JSON array of words. The answer begins with a JSON object: {"error": text},
 * {"object": value} with optional "notes" on its keys, or {"columns": [...]}. Rows follow the last,
 * each as a key to sort by, a tab and a JSON object. A line with one dot ends every answer.
 */
#pragma once

#define DEFAULT_SOCKET "/run/spate/spate.sock"
#define MAX_REQUEST_SIZE 4096
#define END_OF_ANSWER ".\n"
