#include "read/text/container.h"

#include "base/status.h"

#include <string.h>

#define MARK(bytes) (bytes), sizeof(bytes) - 1

static const char SAVE_AS_CSV[] = "save the sheet as CSV";
static const char UNZIP[] = "unpack it with unzip, and give the model file inside";

static const struct {
    size_t offset;
    const char *mark;
    size_t size;
    PopContainer container;
} SIGNATURES[] = {
    {0, MARK("PK\3\4"), {"a zip archive", UNZIP}},
    {0, MARK("PK\5\6"), {"an empty zip archive", "give the model file itself"}},
    {0, MARK("\x1f\x8b"), {"compressed with gzip", "unpack it with gunzip"}},
    {0, MARK("\x1f\x9d"), {"compressed with compress", "unpack it with gunzip"}},
    {4, MARK("1AY&SY"), {"compressed with bzip2", "unpack it with bunzip2"}},
    {0, MARK("\xfd\x37zXZ\0"), {"compressed with xz", "unpack it with unxz"}},
    {0, MARK("\x28\xb5\x2f\xfd"), {"compressed with zstd", "unpack it with unzstd"}},
    {0, MARK("\4\x22\x4d\x18"), {"compressed with lz4", "unpack it with unlz4"}},
    {0, MARK("7z\xbc\xaf\x27\x1c"), {"a 7-Zip archive", "unpack it with 7z x"}},
    {0, MARK("Rar!\x1a\7"), {"a RAR archive", "unpack it with unrar x"}},
    {257, MARK("ustar\0"), {"a tar archive", "unpack it with tar xf"}},
    {257, MARK("ustar  \0"), {"a tar archive", "unpack it with tar xf"}},
    {0, MARK("%PDF-"), {"a PDF document", "copy what it says into a text file"}},
    {0,
     MARK("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
     {"a Word or Excel document", "save it as plain text or CSV"}},
};

/* A zip archive holds the names of its members as they are. */
static const struct {
    const char *member;
    PopContainer container;
} ZIPS[] = {
    {"xl/workbook.xml", {"an Excel workbook", SAVE_AS_CSV}},
    {"opendocument.spreadsheet", {"an OpenDocument spreadsheet", SAVE_AS_CSV}},
    {"opendocument.text", {"an OpenDocument text", "save it as plain text"}},
    {"word/document.xml", {"a Word document", "save it as plain text"}},
    {"manifest.xml",
     {"a COMBINE archive", "unpack it with unzip, and give the SBML file that manifest.xml lists"}},
};

static bool has_at(const PopText *bytes, size_t offset, const char *mark, size_t size)
{
    return bytes->length >= offset + size && memcmp(bytes->bytes + offset, mark, size) == 0;
}

static PopContainer zip_of(const PopText *bytes, PopContainer plain)
{
    for (size_t k = 0; k < POP_COUNT(ZIPS); k++)
        for (size_t at = 0, size = strlen(ZIPS[k].member); at < bytes->length; at++)
            if (has_at(bytes, at, ZIPS[k].member, size))
                return ZIPS[k].container;
    return plain;
}

PopContainer pop_container_of(const PopText *bytes)
{
    for (size_t k = 0; k < POP_COUNT(SIGNATURES); k++)
        if (has_at(bytes, SIGNATURES[k].offset, SIGNATURES[k].mark, SIGNATURES[k].size))
            return SIGNATURES[k].container.remedy == UNZIP ? zip_of(bytes, SIGNATURES[k].container)
                                                           : SIGNATURES[k].container;
    return (PopContainer){0};
}
