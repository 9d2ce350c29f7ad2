#include "report/plot/png.h"

/* The colours, transparency and the end of the block make up the 64 codes of six bits. */
enum { CODE_BITS = 6, END_CODE = POP_PNG_COLOURS + 1, END_SYMBOL = 256, ADLER_MODULUS = 65521 };

typedef struct {
    PopText bytes;
    unsigned pending, pending_count;
} Bits;

/* The highest byte first. */
static void add_number(PopText *out, uint32_t number, unsigned bytes)
{
    while (bytes-- > 0) {
        unsigned char byte = (unsigned char)(number >> (8 * bytes));
        pop_text_add_bytes(out, (const char *)&byte, 1);
    }
}

/* The lowest bit first. */
static void add_bits(Bits *bits, unsigned value, unsigned count)
{
    bits->pending |= value << bits->pending_count;
    for (bits->pending_count += count; bits->pending_count >= 8; bits->pending_count -= 8) {
        add_number(&bits->bytes, bits->pending, 1);
        bits->pending >>= 8;
    }
}

static void add_code(Bits *bits, unsigned code)
{
    for (unsigned bit = CODE_BITS; bit-- > 0;)
        add_bits(bits, (code >> bit) & 1, 1);
}

/* Opens a last deflate block in which each pixel is its own Huffman code. */
static void add_code_table(Bits *bits)
{
    /* The start of deflate's fixed order of code lengths. Only 0 and 6 occur, at one bit each. */
    static const unsigned lengths[] = {16, 17, 18, 0, 8, 7, 9, 6};
    add_bits(bits, 1, 1);
    add_bits(bits, 2, 2);
    /* The fewest symbols allowed: 257 literals and one distance. */
    add_bits(bits, 0, 10);
    add_bits(bits, POP_COUNT(lengths) - 4, 4);
    for (size_t i = 0; i < POP_COUNT(lengths); i++)
        add_bits(bits, lengths[i] == 0 || lengths[i] == CODE_BITS, 3);
    for (unsigned symbol = 0; symbol <= END_SYMBOL + 1; symbol++)
        add_bits(bits, symbol < END_CODE || symbol == END_SYMBOL, 1);
}

static PopText zlib_stream(PopArena *arena, const uint8_t *pixels, size_t columns, size_t rows)
{
    Bits bits = {.bytes.arena = arena};
    add_number(&bits.bytes, 0x7801, 2);
    add_code_table(&bits);
    uint32_t sum = 1;
    uint32_t sum_of_sums = 0;
    for (size_t i = 0; i < rows * (columns + 1); i++) {
        /* Each row starts with its filter, which is none. */
        unsigned byte = i % (columns + 1) == 0 ? 0 : *pixels++;
        add_code(&bits, byte);
        sum = (sum + byte) % ADLER_MODULUS;
        sum_of_sums = (sum_of_sums + sum) % ADLER_MODULUS;
    }
    add_code(&bits, END_CODE);
    add_bits(&bits, 0, 7);
    add_number(&bits.bytes, sum_of_sums << 16 | sum, 4);
    return bits.bytes;
}

static void add_chunk(PopText *file, const char *type, const char *bytes, size_t count)
{
    add_number(file, (uint32_t)count, 4);
    size_t start = file->length;
    pop_text_add(file, type);
    pop_text_add_bytes(file, bytes, count);
    uint32_t crc = UINT32_MAX;
    for (size_t i = start; i < file->length; i++) {
        crc ^= (unsigned char)file->bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320U : 0);
    }
    add_number(file, ~crc, 4);
}

static const char *base64(const PopText *file)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    PopText text = {.arena = file->arena};
    for (size_t i = 0; i < file->length; i += 3) {
        uint32_t group = 0;
        for (size_t k = i; k < i + 3; k++)
            group = group << 8 | (k < file->length ? (unsigned char)file->bytes[k] : 0U);
        for (size_t k = 0; k < 4; k++)
            pop_text_add_bytes(
                &text, i + k <= file->length ? &digits[group >> (18 - 6 * k) & 63] : "=", 1);
    }
    return pop_text_string(&text);
}

const char *pop_png_base64(PopArena *arena, const uint32_t *colours, const uint8_t *pixels,
                           size_t columns, size_t rows)
{
    PopText header = {.arena = arena};
    add_number(&header, (uint32_t)columns, 4);
    add_number(&header, (uint32_t)rows, 4);
    /* Bytes that index a palette, not interlaced. */
    pop_text_add_bytes(&header, "\10\3\0\0\0", 5);
    PopText palette = {.arena = arena};
    for (size_t i = 0; i <= POP_PNG_COLOURS; i++)
        add_number(&palette, i > 0 ? colours[i - 1] : 0, 3);
    PopText stream = zlib_stream(arena, pixels, columns, rows);

    PopText file = {.arena = arena};
    pop_text_add(&file, "\211PNG\r\n\32\n");
    add_chunk(&file, "IHDR", header.bytes, header.length);
    add_chunk(&file, "PLTE", palette.bytes, palette.length);
    add_chunk(&file, "tRNS", "", 1);
    add_chunk(&file, "IDAT", stream.bytes, stream.length);
    add_chunk(&file, "IEND", "", 0);
    return base64(&file);
}
