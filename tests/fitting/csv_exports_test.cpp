#include <doctest/doctest.h>

#include "stray/error.h"
#include "stray/fitting/touchstone.h"

using namespace stray::fitting;

namespace {

/// Each table holds 3 + 4j Ω at 1 kHz, and 1200 + 500j Ω at 2.5 MHz.
void check_table(const std::string& text, const char* name = "part.csv") {
  CAPTURE(text);
  NetworkFile file;
  CHECK_NOTHROW(file = parse_network(text, name));
  if (file.network.values.empty()) return;
  const Network z = convert(file.network, Parameter::z);
  REQUIRE(z.frequencies.size() == 2);
  CHECK(z.frequencies[0] == doctest::Approx(1000));
  CHECK(z.frequencies[1] == doctest::Approx(2.5e6));
  CHECK(std::abs(z.values[0](0, 0) - std::complex<double>(3, 4)) < 1e-5);
  CHECK(std::abs(z.values[1](0, 0) - std::complex<double>(1200, 500)) < 1e-3);
}

void check_headings(const char* rows, std::initializer_list<std::string> headings) {
  for (const std::string& heading : headings) check_table(heading + "\n" + rows);
}

const char* const in_ohms = "1000,3,4\n2.5e6,1200,500\n";

}  // namespace

TEST_CASE("a unit counts wherever it stands in a heading, and however it is spelt") {
  check_headings(
      "1,3000,636.6197724\n2500,1200000,31.83098862\n",
      {"Frequency (kHz),Rs (mOhm) typ,Ls (uH) typ", "f/kHz,R/mΩ,L/µH", "f（kHz）,R（mΩ）,L（μH）",
       "FREQ [KHZ],R [m Ohm],L [UH]", "freq_kHz,R_s_mohm,L_s_uH", "kHz,ESR mOhm,L μH",
       "Frequency in kilohertz,Resistance in milliohms,Inductance in microhenries",
       "f (kHz),R at 25 °C (mOhm),L @ 1 A (µ H)", "FreqkHz,Rs (m?),Ls (micro-henry)",
       "f,R,L\nkHz,mO,uH", "f (kHz),R (mOhm),L (uH)\n# N30, 25 C, sample 2",
       "\"Frequency\n(kHz)\",\"R\n(mOhm)\",\"L\n(uH)\"",
       "\"Freq [kHz]\",\"ACR(a:in,a:in) [mOhm]\",\"ACL(a:in,a:in) [uH] - w='1mm'\""});
  check_headings(
      "1000,5,53.130102354\n2.5e6,1300,22.619864948\n",
      {"Frequency(Hz), |Z|(Ohm)-data, theta-z(deg)-data", "Freq (Hz),Zmod,Zphz",
       "Frequency (Hz),Impedance (O),Angle (°)", "f [Hz],mag(Z(1,1)) [],ang_deg(Z(1,1)) [deg]",
       "Frequenz (Hz),Betrag (Ohm),Winkel (Grad)", "f (Hz),Trace B: |Z| 25 C,Trace C - Phase"});
  check_table("omega (rad/s),R,X\n6283.185307,3,4\n15707963.27,1200,500\n");
}

TEST_CASE("a minus sign in a heading counts") {
  check_headings("1000,3,-4\n2.5e6,1200,-500\n",
                 {"freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm", "f (Hz),Z' (Ω),−Z'' (Ω)", "f (Hz),R,'-X",
                  "f (Hz),ReZ,minus ImZ", "f (Hz),Trace 1: Zre,Trace 1: -Zim"});
  check_headings(in_ohms, {"f (Hz),Z-real,Z-imag", "f (Hz),Z - Re,Z - Im", "f (Hz),Z11 re,Z11 im"});
  check_table("f (Hz),|Z|,-Phase (°)\n1000,5,-53.130102354\n2.5e6,1300,-22.619864948\n");
}

TEST_CASE("parallel elements and admittances are not taken for series ones") {
  check_headings("1000,8.333333333,9.947183943e-4\n2.5e6,1408.333333333,2.151774831e-4\n",
                 {"f (Hz),Parallel Resistance (Ohm),Parallel Inductance (H)", "f (Hz),R_p,L_p",
                  "f (Hz),R (parallel),L (parallel)"});
  check_table("f (Hz),Rp,Xp\n1000,8.333333333,6.25\n2.5e6,1408.333333333,3380\n");
  check_table("f (Hz),Lp (uH),D (%)\n1000,994.7183943,75\n2.5e6,215.1774831,240\n");
  check_table(
      "f (Hz),|Y| (mS),Phase (deg)\n1000,200,-53.130102354\n2.5e6,0.7692307692,-22.619864948\n");
}

TEST_CASE("S parameters are read for the reference that the table states") {
  const std::string at_50 = "-0.8761061947,0.1415929204\n2.5e6,0.9310344828,0.0275862069";
  check_table("\"Freq [Hz]\",\"re(S(1,1)) []\",\"im(S(1,1)) []\"\n1000," + at_50);
  check_table("Freq(Hz),re(St(in,in)),im(St(in,in))\n1000," + at_50);
  check_table("Freq(Hz),S22(REAL),S22(IMAG)\n1000," + at_50);
  const std::string first = "1000,-0.9180327869,0.0983606557",
                    second = "2.5e6,0.8980339890,0.0399866711";
  for (const std::string title : {"Z0 = 75", "Z0 = 7.500000E+01", "Z0: 0.075 kOhm",
                                  "Z0 of port 1: 75", "Zone 3\n! Reference 75 Ohm"})
    check_table("! " + title + "\nf (Hz),S11 re,S11 im\n" + first + "\n" + second);
  check_table("f (Hz),S11 re (75 Ohm),S11 im (75 Ohm)\n" + first + "\n" + second);
  check_table("frequency_hz,s1_1_real,s1_1_imag,reference_ohm\n" + first + ",75\n" + second +
              ",75");
}

TEST_CASE("further columns, blocks and rows do not change the impedance") {
  for (const char* text :
       {"f (Hz),re(S11),im(S11),re(Z),im(Z)\n1000,-0.9,0.1,3,4\n2.5e6,0.9,0.03,1200,500\n",
        "f (Hz),R,f (Hz),X,Rs (mOhm)\n1000,3,1000,4,3000\n2.5e6,1200,2.5e6,500,1.2e6\n",
        "f (Hz),R-data,R-mem,X-data,X-mem\n1000,3,9,4,9\n2.5e6,1200,9,500,9\n",
        "#,Date,Time,Bin,f (Hz),Temp (C),R,X\n1,25.12.2026,10:00,PASS,1000,25.5,3,4\n"
        "2,25.12.2026,10:01,PASS,2.5e6,25.6,1200,500\n",
        "Start,100,1000000\nLevel,0.5,1\n\nf "
        "(Hz),R,X\n1000,3,4\n#2000,9,9\n2.5e6,1200,500\nMean,6,2\n",
        "BEGIN CH1_DATA\nf (Hz),R\n1000,3\n2.5e6,1200\nEND\nBEGIN CH2_DATA\nf "
        "(Hz),X\n1000,4\n2.5e6,500\n",
        "f (Hz),R,X\n1000,3,4\nf (Hz),R,X\n1000,3.001,4\n2.5e6,1200,500\n",
        "f (Hz);R;X\n1 000,00;3;4\n2\u202f500\u202f000,00;1'200;500\n",
        "Frequency,R,X\n1 kHz,3000 mOhm,4 Ω\n2.5MHz,1.2 kΩ,500 Ω\n",
        "f (kHz),R,X\n1 kHz,3,4\n2500,1.2D+03,500\n",
        "f (Hz),Z\n1000,3+4j\n2.5e6,(1.2e+03+5e+02j)\n"})
    check_table(text);
}

TEST_CASE("analysers' and simulators' text files are read") {
  const auto trace = [](const char* name, const char* first, const char* second) {
    return std::string("\n\"TRACE: ") + name +
           "\"\n\"FORMAT: LOG\"\n\n\"Frequency\"\t\"Data Trace Real\"\t\"Data Trace "
           "Imag\"\n1.0e+03\t" +
           first + "\t0.0e+00\n2.5e+06\t" + second + "\t0.0e+00\n";
  };
  check_table("4294A REV1.11\n\"MEASURE PARAMETER: IMPEDANCE MAG PHASE (DEG)\"\n" +
                  trace("A", "5", "1300") + trace("B", "53.130102354", "22.619864948"),
              "part.TXT");
  check_table("\"MEASURE PARAMETER: SERIES INDUCTANCE - SERIES RESISTANCE\"\n" +
                  trace("A", "6.366197724e-4", "3.183098862e-5") + trace("B", "3", "1200"),
              "part.txt");
  CHECK_THROWS_WITH(parse_network(trace("A", "5", "1300"), "part.txt"),
                    doctest::Contains("no title says"));
  for (const char* text :
       {"Freq.\tV(a)/I(I1)\n1.0e+03\t(1.39794000867e+01dB,5.3130102354e+01°)\n"
        "2.5e+06\t(6.22788670461e+01dB,2.2619864948e+01°)\n",
        "Freq.\tV(a)/I(I1)\n1.0e+03\t3.0e+00,4.0e+00\n2.5e+06\t1.2e+03,5.0e+02\n",
        "% Model: coil\n% freq (kHz)    real(Z) (Ω)    imag(Z) (Ω)\n1      3     4\n2500   1200  "
        "500\n",
        "f (kHz) R (Ohm) X (Ohm)\n1 3 4\n2500 1200 500\n"})
    check_table(text, "part.txt");
}

TEST_CASE("a broken row, an unknown scale or a missing unit is refused, and not passed over") {
  const auto check_refused = [](const std::string& text, const char* words) {
    CAPTURE(text);
    CHECK_THROWS_WITH_AS(parse_network(text, "t.csv"), doctest::Contains(words), stray::InputError);
  };
  for (const std::string row : {"#REF!,3,4", "#N/A,#N/A,#N/A", "#DIV/0!,3,4", "#WERT!,,",
                                "######,3,4", "1500,OVLD,OVLD", "15OO,3,4", "1500,3 uH,4"}) {
    check_refused("f (Hz),R,X\n" + row + "\n1000,3,4\n2000,3,8\n", "t.csv:2: ");
    check_refused("f (Hz),R,X\n1000,3,4\n" + row + "\n2000,3,8\n", "t.csv:3: ");
    check_refused("f (Hz),R,X\n1000,3,4\n2000,3,8\n" + row + "\n", "t.csv:4: ");
  }
  for (const std::string heading : {"R (MOHM)", "R x1000", "R (1e-3 Ohm)", "R (Ohm/m)", "R/mR",
                                    "R_m", "R (Ohm) per m", "log R", "R (mÎ©)", "R/Z0"})
    check_refused("f (Hz)," + heading + ",X\n" + in_ohms, "is not a unit");
  check_refused("f (Hz),R,L (?H)\n1000,3,4\n", "is not a unit");
  check_refused("f (Hz),R,Ls\n1000,3,10\n", "large for henries");
  check_refused("f,R,X\n0.1,3,4\n100,3,8\n", "small for hertz");
  check_refused("Frequencies in kHz\nf,R,X\n1000,3,4\n2000,3,8\n", "a title names kHz");
  check_refused("f (Hz),Real,Imag\n1000,0.5,0.1\n", "an impedance or a reflection");
  check_refused("f (Hz),S11,Phase (deg)\n1000,-3,40\n", "add (dB)");
  check_refused("f (Hz),R,|X|\n1000,3,4\n", "no two of the columns");
  check_refused("f (Hz),Bias (V),R,X\n1000,0,3,4\n3000,0,3,8\n2000,5,3,4\n4000,5,3,8\n",
                "t.csv:4: a second sweep");
}
