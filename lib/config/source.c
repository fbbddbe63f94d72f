#include "config/source.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <string.h>

#include "base/files.h"
#include "config/encoding.h"

#define NO_BREAK_SPACE "\xc2\xa0"

/* The last thing read that was not space or a comment. */
enum token {
	TOKEN_OTHER,
	TOKEN_ASSIGN,
	TOKEN_COMMA,
	TOKEN_STRING,
	TOKEN_NUMBER
};

struct open_file {
	char *path, *text;
	const char *at;
	uint32_t line;
};

struct scanner {
	struct faults *faults;
	VEC(char) out;
	uint32_t line; /* of the joined text */
	uint32_t files_read;
	size_t bytes_read;
	struct open_file files[MAX_INCLUDE_DEPTH + 1], *file;
	struct {
		char opener;
		uint32_t line;
	} brackets[MAX_NESTING];
	uint32_t depth;
	enum token last;
	uint32_t last_line;
	bool gave_up;
};

#define complain(scanner, ...) fault_at((scanner)->faults, (scanner)->line, __VA_ARGS__)

static void emit(struct scanner *scanner, const char *text, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		vec_push(&scanner->out, text[i]);
		scanner->line += text[i] == '\n';
	}
}

/* Moves on in the file. What is not kept leaves only its line breaks. */
static void advance(struct scanner *scanner, size_t length, bool keep)
{
	for (; length > 0; length--, scanner->file->at++) {
		bool is_break = *scanner->file->at == '\n';

		scanner->file->line += is_break;
		if (keep || is_break)
			emit(scanner, scanner->file->at, 1);
	}
}

static void take(struct scanner *scanner, size_t length, enum token token)
{
	scanner->last = token;
	scanner->last_line = scanner->line;
	advance(scanner, length, true);
}

static bool starts_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

/* Returns why the file cannot be read, or NULL. */
static const char *open_file(struct scanner *scanner, struct open_file *file, const char *path)
{
	size_t length;
	char *bytes = files_read(path, MAX_CONFIG_BYTES - scanner->bytes_read, &length);

	if (bytes == NULL)
		return errno == EFBIG ? "the configuration is larger than 256 MiB"
				      : strerror(errno);
	scanner->bytes_read += length;
	file->at = file->text = encoding_decode(bytes, length);
	if (file->text == NULL)
		return "it is not a text file";
	file->path = memory_copy(path, strlen(path) + 1);
	file->line = 1;
	scanner->file = file;
	return NULL;
}

/* The length of the string at `at` with its quotes, or 0 if it does not end on its line. */
static size_t string_length(const char *at)
{
	for (size_t i = 1; at[i] != '\0' && at[i] != '\n'; i++) {
		if (at[i] == '"')
			return i + 1;
		i += at[i] == '\\' && at[i + 1] != '\0' && at[i + 1] != '\n';
	}
	return 0;
}

/* A relative name is taken from the folder of the file that holds it. */
static void scan_include(struct scanner *scanner)
{
	struct open_file *parent = scanner->file;
	const char *name = parent->at + strlen("@include"), *slash = strrchr(parent->path, '/');
	char path[PATH_MAX];

	name += strspn(name, " \t");
	if (*name != '"' || string_length(name) == 0) {
		complain(scanner, "@include needs a file name in double quotes");
		advance(scanner, strcspn(parent->at, "\n"), false);
		return;
	}
	snprintf(path, sizeof(path), "%.*s%.*s",
		 name[1] == '/' || slash == NULL ? 0 : (int)(slash + 1 - parent->path),
		 parent->path, (int)string_length(name) - 2, name + 1);
	parent->at = name + string_length(name);

	const char *problem = "files include each other, or more than 8 deep or 4096 in all";

	if (parent < scanner->files + MAX_INCLUDE_DEPTH &&
	    scanner->files_read++ < MAX_INCLUDED_FILES)
		problem = open_file(scanner, parent + 1, path);
	else
		scanner->gave_up = true;
	if (problem != NULL) {
		complain(scanner, "cannot include %s: %s", path, problem);
		return;
	}
	emit(scanner, "\n", 1);
	faults_begin_span(scanner->faults, scanner->line, path, 1);
}

static void close_file(struct scanner *scanner)
{
	free(scanner->file->path);
	free(scanner->file->text);
	if (scanner->file == scanner->files) {
		scanner->file = NULL;
		return;
	}
	scanner->file--;
	emit(scanner, "\n", 1);
	faults_begin_span(scanner->faults, scanner->line, scanner->file->path, scanner->file->line);
}

static void scan_string(struct scanner *scanner)
{
	const char *at = scanner->file->at;
	size_t length = string_length(at);

	if (length == 0) {
		complain(scanner, "the string has no closing quote on its line");
		scanner->gave_up = true;
		return;
	}
	/* libconfig joins strings that stand side by side, and numbers have become strings. */
	if (scanner->last == TOKEN_NUMBER)
		complain(scanner,
			 "two values stand side by side; a comma or a semicolon is missing");
	take(scanner, length, TOKEN_STRING);
}

static bool is_number(const char *word, size_t length)
{
	size_t sign = word[0] == '-' || word[0] == '+';
	const char *dot = memchr(word, '.', length);

	if (!isdigit((unsigned char)word[sign]) || memchr(word, ':', length) != NULL ||
	    memchr(word, '/', length) != NULL)
		return false;
	return dot == NULL || memchr(dot + 1, '.', length - (size_t)(dot + 1 - word)) == NULL;
}

static bool is_boolean(const char *word, size_t length)
{
	return (length == 4 && strncasecmp(word, "true", length) == 0) ||
	       (length == 5 && strncasecmp(word, "false", length) == 0);
}

/* A key's name ends at a colon, which assigns; a value may hold colons and slashes. */
static size_t word_length(const char *at, bool is_value)
{
	size_t length = 0;

	while (isalnum((unsigned char)at[length]) ||
	       (at[length] != '\0' && strchr(is_value ? "_-+.:" : "_-+.", at[length]) != NULL) ||
	       (is_value && at[length] == '/' && at[length + 1] != '/' && at[length + 1] != '*'))
		length++;
	return length;
}

/* The value may be a secret, so only what looks like an address is quoted back. */
static void complain_unquoted(struct scanner *scanner, const char *word, size_t length)
{
	if (strspn(word, "0123456789./") >= length)
		complain(scanner, "an address needs double quotes: \"%.*s\"", (int)length, word);
	else
		complain(scanner, "this value needs double quotes around it");
}

static void scan_word(struct scanner *scanner)
{
	const char *word = scanner->file->at;
	bool in_group = scanner->depth == 0 || scanner->brackets[scanner->depth - 1].opener == '{';
	bool is_value =
		scanner->last == TOKEN_ASSIGN || !in_group || !isalpha((unsigned char)*word);
	size_t length = GREATER(word_length(word, is_value), 1);

	if (!is_value || is_boolean(word, length)) {
		take(scanner, length, TOKEN_OTHER);
	} else if (!is_number(word, length)) {
		if (!in_group && word[length + strspn(word + length, " \t")] == '=')
			complain(scanner,
				 "the settings of each item in a list need { } around them");
		else
			complain_unquoted(scanner, word, length);
		take(scanner, length, TOKEN_OTHER);
	} else {
		if (scanner->last == TOKEN_NUMBER || scanner->last == TOKEN_STRING)
			complain(scanner, "two values stand side by side; a comma is missing");
		emit(scanner, (const char[]){ '"', NUMBER_MARK }, 2);
		take(scanner, length, TOKEN_NUMBER);
		emit(scanner, "\"", 1);
	}
}

static void open_bracket(struct scanner *scanner, char opener)
{
	if (scanner->depth == MAX_NESTING) {
		complain(scanner, "brackets are nested more than %d deep", MAX_NESTING);
		scanner->gave_up = true;
		return;
	}
	scanner->brackets[scanner->depth].opener = opener;
	scanner->brackets[scanner->depth++].line = scanner->line;
	take(scanner, 1, TOKEN_OTHER);
}

static void complain_unclosed(struct scanner *scanner)
{
	fault_at(scanner->faults, scanner->brackets[scanner->depth - 1].line,
		 "the bracket '%c' on this line is not closed",
		 scanner->brackets[scanner->depth - 1].opener);
}

static void close_bracket(struct scanner *scanner, char closer)
{
	int opener = closer == ')' ? '(' : closer == ']' ? '[' : '{';

	if (scanner->depth == 0 || scanner->brackets[scanner->depth - 1].opener != opener) {
		if (scanner->depth > 0)
			complain_unclosed(scanner);
		complain(scanner, "the bracket '%c' has no '%c' to close", closer, opener);
		scanner->gave_up = true;
		return;
	}
	if (scanner->last == TOKEN_COMMA && closer != '}')
		fault_at(scanner->faults, scanner->last_line, "stray comma before '%c'; remove it",
			 closer);
	scanner->depth--;
	take(scanner, 1, TOKEN_OTHER);
}

static void scan_stranger(struct scanner *scanner)
{
	const char *at = scanner->file->at;

	if (starts_with(at, "\xe2\x80") && (unsigned char)at[2] >= 0x98 &&
	    (unsigned char)at[2] <= 0x9f)
		complain(scanner, "curly quotes; write plain double quotes (\")");
	else if (*at == '\'')
		complain(scanner, "single quotes; write double quotes (\")");
	else
		complain(scanner, "a character (byte 0x%02x) that has no meaning outside quotes",
			 (unsigned char)*at);
	scanner->gave_up = true;
}

static void scan_block_comment(struct scanner *scanner)
{
	const char *end = strstr(scanner->file->at + 2, "*/");

	if (end == NULL) {
		complain(scanner, "the comment that begins here is not closed");
		scanner->gave_up = true;
		return;
	}
	advance(scanner, (size_t)(end + 2 - scanner->file->at), false);
	emit(scanner, " ", 1);
}

static void scan_token(struct scanner *scanner)
{
	const char *at = scanner->file->at;

	if (isspace((unsigned char)*at)) {
		advance(scanner, 1, *at == ' ' || *at == '\t');
	} else if (starts_with(at, NO_BREAK_SPACE)) {
		advance(scanner, strlen(NO_BREAK_SPACE), false);
		emit(scanner, " ", 1);
	} else if (*at == '#' || starts_with(at, "//")) {
		advance(scanner, strcspn(at, "\n"), false);
	} else if (starts_with(at, "/*")) {
		scan_block_comment(scanner);
	} else if (starts_with(at, "@include")) {
		scan_include(scanner);
	} else if (*at == '"') {
		scan_string(scanner);
	} else if (strchr("([{", *at) != NULL) {
		open_bracket(scanner, *at);
	} else if (strchr(")]}", *at) != NULL) {
		close_bracket(scanner, *at);
	} else if (strchr("=:,;", *at) != NULL) {
		take(scanner, 1,
		     *at == ','	  ? TOKEN_COMMA
		     : *at == ';' ? TOKEN_OTHER
				  : TOKEN_ASSIGN);
	} else if (isalnum((unsigned char)*at) || strchr("+-./", *at) != NULL) {
		scan_word(scanner);
	} else {
		scan_stranger(scanner);
	}
}

char *source_read(const char *path, struct faults *faults)
{
	struct scanner scanner = { .faults = faults, .line = 1 };
	const char *problem = open_file(&scanner, scanner.files, path);

	faults_begin_span(faults, 1, path, 1);
	if (problem != NULL)
		fault_at(faults, 0, "cannot read it: %s", problem);
	while (scanner.file != NULL) {
		if (scanner.gave_up || *scanner.file->at == '\0')
			close_file(&scanner);
		else
			scan_token(&scanner);
	}
	if (scanner.depth > 0 && !scanner.gave_up)
		complain_unclosed(&scanner);
	emit(&scanner, "\n", 2);
	return scanner.out.items;
}
