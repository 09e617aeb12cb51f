#include "stray/text.h"

#include <doctest/doctest.h>

#include "stray/error.h"
#include "stray/units.h"

using namespace stray;
using namespace std::string_literals;

TEST_CASE("each common encoding and line end gives the same text") {
  for (const std::string& bytes : {"5 µm\n€"s,
                                   "\xef\xbb\xbf"
                                   "5 µm\r\n€"s,
                                   "5 \xb5m\r\x80"s, "5\u00a0µm\r\r\n€\x1a"s,
                                   "\xff\xfe"
                                   "5\0 \0\xb5\0m\0\n\0\xac\x20"s,
                                   "5\0 \0\xb5\0m\0\n\0\xac\x20"s,
                                   "\xfe\xff\0"
                                   "5\0 \0\xb5\0m\0\n\x20\xac"s})
    CHECK(decode_text(bytes, "f") == "5 µm\n€");
  CHECK(decode_text("", "f").empty());
}

TEST_CASE("the encoding is found from one character, wherever it stands") {
  std::string prose;
  for (int k = 0; k < 500; ++k) prose += "the length of the wire and the width of the trace\n";
  for (const std::string& before : {""s, "a"s, prose.substr(0, 31), prose}) {
    for (const std::string& after : {""s, "H"s, prose}) {
      for (const char* sign : {"µ", "Ω", "電", "😀"})
        CHECK(decode_text(before + sign + after, "f") == before + sign + after);
      CHECK(decode_text(before + "\xb5" + after, "f") == before + "µ" + after);
      CHECK(decode_text(before + "\xe9" + after, "f") == before + "é" + after);
    }
  }
  CHECK(decode_text("a\0"s, "f") == "a");
  CHECK(decode_text("\0a\0\n\3\xa9"s, "f") == "a\n\u03a9");
  CHECK(decode_text("\x80\x80\x81", "f") == "€€\u0081");
}

TEST_CASE("what is not text is refused by name") {
  for (const std::string& bytes : {"PK\3\4\0\0"s, std::string(100, 0x41) + "\0bc"s,
                                   "\xff\xfe"
                                   "a\0b"s})
    CHECK_THROWS_WITH_AS(decode_text(bytes, "f.yaml"), doctest::Contains("f.yaml: "), InputError);
}

TEST_CASE("a number is all of its text, and finite") {
  CHECK(to_number("+1.5E3") == 1500);
  CHECK(to_number("-.5") == -0.5);
  for (const char* text : {"", "1,5", "1 ", "1x", "nan", "inf", "1e999", "+-1"})
    CHECK(!to_number(text));
}

TEST_CASE("quantities take prefixes as engineers write them") {
  for (const char* text : {"1e6", "1MHz", "1 MHZ", "1 mhz", "1 meg", "1M", "1000 kHz", "0.001 GHz"})
    CHECK(parse_quantity(text, "Hz") == 1e6);
  CHECK(parse_quantity("1 mHz", "Hz") == 1e-3);
  CHECK(parse_quantity("2 µH", "H") == 2e-6);
  CHECK(parse_quantity("3 pF", "F") == 3e-12);
  CHECK(parse_quantity("5 mohm", "Ω") == 5e-3);
  for (const char* text : {"", "MHz", "1 nH", "1,5 MHz", "1e308 THz"})
    CHECK(!parse_quantity(text, "Hz"));
  CHECK(prefix_factor("Milli") == 1e-3);
  CHECK(!prefix_factor("a"));
  CHECK(length_unit("MIL") == 25.4e-6);
  CHECK(length_unit("µm") == length_unit("μm"));
  CHECK(!length_unit("yard"));
}

TEST_CASE("values are shown with four digits and a prefix") {
  CHECK(engineering(12.344e-9, "H") == "12.34 nH");
  CHECK(engineering(-0.99999e-3, "Ω") == "-1 mΩ");
  CHECK(engineering(0, "F") == "0 F");
  CHECK(engineering(1e-30, "F") == "1.000e-30 F");
}

TEST_CASE("a quoted name stays on one line, and is cut between characters") {
  CHECK(quote("a\nb") == "\"a b\"");
  CHECK(quote(std::string(59, 'x') + "µµ") == '"' + std::string(59, 'x') + "µ...\"");
}

TEST_CASE("a near name is suggested, and otherwise all are listed") {
  CHECK(suggestion("Coper", {"gold", "copper"}) == " Did you mean \"copper\"?");
  CHECK(suggestion("wood", {"tin", "copper"}) == " Choose from: tin, copper.");
}

TEST_CASE("no cell of a CSV file becomes a formula or two cells") {
  CHECK(csv_cell("p1") == "p1");
  for (const std::string text : {"=1+1", "+a", "-a", "@a", " =a"})
    CHECK(csv_cell(text) == "'" + text);
  CHECK(csv_cell("a,\"b\"\n") == "\"a,\"\"b\"\"\n\"");
}
