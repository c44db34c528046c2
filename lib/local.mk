libmoslab_a_SOURCES += \
	lib/buffer.c lib/buffer.h \
	lib/csv.c lib/csv.h \
	lib/error.c lib/error.h \
	lib/file.c lib/file.h \
	lib/folder.c lib/folder.h \
	lib/geometry.c lib/geometry.h \
	lib/html.c lib/html.h \
	lib/html_rules.c lib/html_rules.h \
	lib/html_tree.c lib/html_tree.h \
	lib/json.c lib/json.h lib/json_read.c lib/json_write.c \
	lib/listing.c lib/listing.h \
	lib/memory.c lib/memory.h \
	lib/names.c lib/names.h \
	lib/pool.c lib/pool.h \
	lib/random.c lib/random.h \
	lib/runtime.c lib/runtime.h \
	lib/secret.c lib/secret.h \
	lib/settings.c lib/settings.h \
	lib/table.c lib/table.h lib/table_cells.c \
	lib/text.c lib/text.h lib/text_decode.c \
	lib/tree.c lib/tree.h \
	lib/warden.c lib/warden.h \
	lib/workbook.c lib/workbook.h

include lib/picture/local.mk
