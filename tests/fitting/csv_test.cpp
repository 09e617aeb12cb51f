#include <doctest/doctest.h>

#include "stray/error.h"
#include "stray/fitting/touchstone.h"

using namespace stray::fitting;

TEST_CASE("each spelling of a table gives the same impedances") {
  // 3 + 4j Ω at 1 kHz, and 1200 + 500j Ω at 2.5 MHz.
  for (const char* text :
       {"Frequency (Hz),R (Ohm),X (Ohm)\n1000,3,4\n2.5e6,1200,500\n",
        "Frequency (Hz),R (Ohm),X (Ohm),\n2.5e6,1200,500,\n\n1000,3,4,\n",
        "Choke 7, at 25 C\nDate,2024,x,y\n\nFrequency [kHz];Rs [mΩ];Xs "
        "[Ω]\n1;3000;4\n2500,0;1200000;500\n",
        "Frequency (Hz);Trace 1: Impedance: Real (Ω);Trace 1: Impedance: Imaginary "
        "(Ω)\n1.000,0;3;4\n2.500.000,0;1.200,0;500\n",
        "\"f / MHz\",\"Re(Z)\",\"Im(Z)\"\n\"0,001\",\"3\",\"4\"\n\"2,5\",\"1200\",\"500\"\n",
        "!Analyser\nBEGIN CH1_DATA\nFreq(Hz), |Z|(Ohm), theta-z(deg)\n+1.0E+03, 5, "
        "53.130102354\n2.5E+06, 1300, 22.619864948\nEND\n",
        "Frequency\t|Z|\tPhase\nHz\tkOhm\trad\n1k\t0.005\t0.927295218\n2.5M\t1.3\t0.3947911197\n",
        "# Frequency (Hz),Magnitude (dB),Phase "
        "(°)\n1000,13.9794000867,53.130102354\n2500000,62.2788670461,22.619864948\n",
        "No.,FREQUENCY_HZ,Impedance,Phase\n1,1000,5,53.130102354\n2,2500000,1300,22.619864948\n",
        "frequency (Hz),R c (ohm),L c (H)\n1000,3,6.366197724e-4\n2.5e6,1200,3.183098862e-5\n",
        "Freq (Hz),Ls (uH),Q\n1000,636.6197724,1.3333333333\n2.5e6,31.83098862,0.41666666667\n",
        "Freq (Hz),G (mS),B (mS)\n1000,120,-160\n2.5e6,0.7100591716,-0.2958579882\n",
        "frequency_hz,z1_1_real,z1_1_imag\n1000,3,4\n2500000,1200,500\n",
        "frequency_hz,y1_1_real,y1_1_imag\n1000,0.12,-0.16\n2500000,7.100591716e-4,-2.958579882e-"
        "4\n"}) {
    CAPTURE(std::string(text));
    const NetworkFile file = parse_network(text, "part.CSV");
    const Network z = convert(file.network, Parameter::z);
    CHECK(file.warnings.empty());
    REQUIRE(z.frequencies == std::vector<double>{1000, 2.5e6});
    CHECK(std::abs(z.values[0](0, 0) - std::complex<double>(3, 4)) < 1e-7);
    CHECK(std::abs(z.values[1](0, 0) - std::complex<double>(1200, 500)) < 1e-5);
  }
}

TEST_CASE("a table that is ambiguous or broken is refused, with its line") {
  for (const auto& entry : std::vector<std::pair<std::string, std::string>>{
           {"1000,3,4\n2000,3,8\n", "t.csv:1: no heading says"},
           {"f (Hz),A,Z\n1000,3,4\n", "t.csv:1: no two of the columns"},
           {"f (Hz),|Z|,phase\n1000,5,0.9\n", "degrees or radians"},
           {"f (Hz),R,X,R,X\n1000,3,4,5,6\n", "ambiguous which of"},
           {"time,R,X\n1000,3,4\n", "is the frequency"},
           {"f (Hz),R (mV),X (Ohm)\n1000,3,4\n", "\"mV\" is not a unit"},
           {"f (Hz)\tR\tX\n1,000\t3\t4\n", "t.csv:2: the commas in its numbers"},
           {"f (Hz);R;X\n1.000;3;4\n2.000;3;8\n", "t.csv:2: the points in its numbers"},
           {"f (Hz),Gain magnitude (dB),Gain phase (deg)\n1000,-3,40\n", "is a gain"},
           {"f (Hz),Transmission real,Transmission imag\n1000,0.5,0\n", "is a gain"},
           {"f (Hz);R;X\n1000;3.5;4\n2000;3,5;8\n", "t.csv:3: line 2 has a decimal point"},
           {"f (Hz),R,X\n1000,3,5,4,5\n", "5 cells under 3 headings"},
           {"f (Hz),R,X\n1000,3,4\n2000,3\n", "t.csv:3: the column \"X\" has no plain number"},
           {"f (Hz),R,X\n1000,3,4\n2000,#N/A,8\n", "t.csv:3: the column \"R\" has no plain number"},
           {"f (Hz),R,X\n1000,3,4\n1000,3,5\n", "t.csv:3: line 2 has this frequency too"},
           {"f (Hz),R,X\n1000,3,4\nSweep two\n2000,3,5\n", "t.csv:3: this is not a row"},
           {"f (Hz),S11 real,S11 imag,S21 real,S21 imag\n1000,0,0,1,0\n", "lacks the entry 1,2"},
           {"f (Hz),R,X\n", "no rows of numbers"}}) {
    CAPTURE(entry.first);
    CHECK_THROWS_WITH_AS(parse_network(entry.first, "t.csv"),
                         doctest::Contains(entry.second.c_str()), stray::InputError);
  }
}

TEST_CASE("a table of several ports is read as it is written") {
  const Network z = parse_network(
                        "frequency (Hz),R a (ohm),L a (H),R a b (ohm),L a b (H),R b (ohm),L b (H)\n"
                        "0,1,1e-9,2,1e-9,5,1e-9\n",
                        "t.csv")
                        .network;
  CHECK(z.values.at(0).real() == Eigen::MatrixXd{{1, 2}, {2, 5}});
  const NetworkFile s = parse_network(
      "frequency_hz,s1_1_real,s1_1_imag,s1_2_real,s1_2_imag,s2_1_real,s2_1_imag,s2_2_real,s2_2_"
      "imag\n1,1,0,2,0,3,0,4,0\n",
      "t.csv");
  CHECK(s.network.parameter == Parameter::s);
  CHECK(s.network.values.at(0).real() == Eigen::MatrixXd{{1, 2}, {3, 4}});
  CHECK(s.warnings.size() == 1);
}
