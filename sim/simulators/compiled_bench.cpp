// The driver of bench/driver.py, compiled into one program with a Verilated core, so that no
// Python runs until the simulation has ended. That file explains each step and each field.
//
// It reads plans from one file and writes traces to another. Both hold 64-bit words in this
// machine's order, and a list is its length and then its words. A payload is each of its ports in
// turn, in as many words as that port needs, lowest first.
//
// ports.h is written for each core. It names the files, and defines:
//   INPUT_PORTS(X), OUTPUT_PORTS(X)   X(port) for tdata, tlast and tuser, where the core has them
//   RESET_PORT, RESET_LEVEL, HAS_READY

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "Vtop.h"
#include "ports.h"

double sc_time_stamp() { return 0; }  // Verilator's library links against it

namespace po2synth {

using Word = int64_t;
using Words = std::vector<Word>;
using Stopwatch = std::chrono::steady_clock;

#define WORDS_OF(port) ((sizeof(Vtop::port) + sizeof(Word) - 1) / sizeof(Word))
#define ADD_WORDS_OF(port) +WORDS_OF(port)
constexpr Word kInputWords = 0 INPUT_PORTS(ADD_WORDS_OF);
constexpr Word kOutputWords = 0 OUTPUT_PORTS(ADD_WORDS_OF);
constexpr Word kNever = Word{1} << 62;
constexpr Word kAsPlanned = 0, kHung = 1;

struct BurstPlan {
    Word inputs_due, outputs_due, tail, blocks_tail, offers_in_reset;
    Words inputs, source_pauses, sink_pauses;
};

struct Plan {
    Word bursts, input_gap, patience;
    Words junk;

    const Word* junk_at(Word index) const {
        return &junk[index % (junk.size() / kInputWords) * kInputWords];
    }
};

struct Trace {
    Word clocks = 0, ending = kAsPlanned;
    Words offered, accepted, shown, stalls, taken, values;
};

struct Seen {
    bool ready, valid;
    std::array<Word, kOutputWords> payload;

    bool operator==(const Seen& other) const {
        return ready == other.ready && valid == other.valid && (!valid || payload == other.payload);
    }
};

// The core, between a falling edge of its clock and the next rising one.
class Pins {
    Vtop core;

public:
    Seen drive(bool reset, bool valid, const Word* payload, bool ready) {
        core.RESET_PORT = reset == RESET_LEVEL;
        core.s_axis_tvalid = valid;
#define SET(port) std::memcpy(&core.port, payload, sizeof(core.port)), payload += WORDS_OF(port);
        INPUT_PORTS(SET)
#if HAS_READY
        core.m_axis_tready = ready;
#endif
        return look();
    }

    // Give up to `most` rising edges, while the core goes on showing `seen`. Returns how many.
    Word hold(const Seen& seen, Word most) {
        Word clocks = 0;
        do {
            core.clk = 1;
            core.eval();
        } while (++clocks < most && look() == seen);
        if (core.contextp()->gotFinish()) std::exit(1);  // the core has a $finish in it
        return clocks;
    }

private:
    Seen look() {
        core.clk = 0;
        core.eval();
        Seen seen{true, core.m_axis_tvalid != 0, {}};
#if HAS_READY
        seen.ready = core.s_axis_tready;
#endif
        Word* payload = seen.payload.data();
#define GET(port) std::memcpy(payload, &core.port, sizeof(core.port)), payload += WORDS_OF(port);
        if (seen.valid) { OUTPUT_PORTS(GET) }
        return seen;
    }
};

// Keeps the count of inputs sent in a file, for Python to show.
class Progress {
    Stopwatch::time_point written = Stopwatch::now();

public:
    Word of_earlier_bursts = 0;

    void note(Word inputs) {
        if (inputs % 256 || Stopwatch::now() - written < std::chrono::milliseconds(500)) return;
        written = Stopwatch::now();
        if (FILE* file = std::fopen(PROGRESS_FILE, "w")) {
            std::fprintf(file, "%lld\n", static_cast<long long>(of_earlier_bursts + inputs));
            std::fclose(file);
        }
    }
};

// Fills in `trace`, and returns what is left of the sink's stall.
Word drive_burst(Pins& pins, const Plan& plan, const BurstPlan& burst, Trace& trace,
                 Progress& progress) {
    const Word all_inputs = burst.source_pauses.size(), most_outputs = burst.sink_pauses.size();
    Word clock = 0, inputs = 0, outputs = 0;
    Word offer_at = burst.source_pauses[0], stall = burst.sink_pauses[0];
    trace.offered.push_back(offer_at);
    Word hung_at = offer_at + plan.patience, end = kNever;
    bool output_waits = false;
    Seen last{};
    while (outputs < most_outputs) {
        if (end == kNever && inputs >= burst.inputs_due && outputs >= burst.outputs_due) {
            end = clock + burst.tail;
            if (burst.blocks_tail) stall = burst.tail + 1;
        }
        const Word limit = end == kNever ? hung_at : end;
        if (clock >= limit) {
            trace.ending = end == kNever ? kHung : kAsPlanned;
            break;
        }
        const bool offering = clock >= offer_at;
        const Word* payload = offering ? &burst.inputs[inputs * kInputWords] : plan.junk_at(clock);
        const Seen seen = pins.drive(false, offering, payload, !stall);
        Word most = (offering ? limit : std::min(limit, offer_at)) - clock;
        if (seen.valid) most = std::min(most, stall);
        const Word clocks = pins.hold(seen, offering && seen.ready ? 1 : most);

        if (seen.valid && !(output_waits && seen.payload == last.payload)) {
            trace.shown.push_back(clock);
            trace.values.insert(trace.values.end(), seen.payload.begin(), seen.payload.end());
            trace.stalls.push_back(0);
            trace.taken.push_back(0);
        }
        clock += clocks;
        last = seen;
        output_waits = seen.valid && stall;
        if (output_waits) {
            trace.stalls.back() += clocks;
            stall -= clocks;
        } else if (seen.valid) {
            trace.taken.back() = 1;
            stall = burst.sink_pauses[++outputs % most_outputs];
        }
        if (seen.valid) hung_at = std::max(hung_at, clock + plan.patience);

        if (offering && seen.ready) {
            trace.accepted.push_back(clock - 1);
            progress.note(++inputs);
            hung_at = clock + plan.patience;
            offer_at = kNever;
            if (inputs < all_inputs) {
                offer_at = clock - 1 + plan.input_gap + burst.source_pauses[inputs];
                hung_at = offer_at + plan.patience;
                trace.offered.push_back(offer_at);
            }
        }
    }
    trace.clocks = clock;
    return stall;
}

class WordFile {
    FILE* file;

    static void require(bool ok) {
        if (ok) return;
        std::perror("Error: the bench can't read its plans or write its traces");
        std::exit(2);
    }

public:
    WordFile(const char* name, const char* mode) : file(std::fopen(name, mode)) { require(file); }
    ~WordFile() { std::fclose(file); }

    Word word() {
        Word read;
        require(std::fread(&read, sizeof(Word), 1, file) == 1);
        return read;
    }

    Words list() {
        Words read(word());
        require(std::fread(read.data(), sizeof(Word), read.size(), file) == read.size());
        return read;
    }

    void write(const Words& list) {
        const Word size = list.size();
        require(std::fwrite(&size, sizeof(Word), 1, file) == 1);
        require(std::fwrite(list.data(), sizeof(Word), list.size(), file) == list.size());
        require(std::fflush(file) == 0);  // so that it survives a crash in a later burst
    }
};

void drive_scenario(Pins& pins, WordFile& plans, WordFile& traces, Progress& progress) {
    // The elements of a braced list are evaluated in order.
    const Plan plan{plans.word(), plans.word(), plans.word(), plans.list()};
    Word stall = 0, ending = kAsPlanned;
    for (Word number = 0; number < plan.bursts; ++number) {
        const BurstPlan burst{plans.word(), plans.word(), plans.word(), plans.word(),
                              plans.word(), plans.list(), plans.list(), plans.list()};
        if (ending == kAsPlanned) {
            const auto started = Stopwatch::now();
            Trace trace;
            pins.hold(pins.drive(true, burst.offers_in_reset, plan.junk_at(number), !stall), 1);
            stall = drive_burst(pins, plan, burst, trace, progress);
            ending = trace.ending;
            const std::chrono::nanoseconds taken = Stopwatch::now() - started;
            traces.write({trace.clocks, trace.ending, static_cast<Word>(taken.count())});
            for (const Words* list : {&trace.offered, &trace.accepted, &trace.shown, &trace.values,
                                      &trace.stalls, &trace.taken}) {
                traces.write(*list);
            }
        }
        progress.of_earlier_bursts += burst.source_pauses.size();
    }
    traces.write({});  // the end of the scenario
}

}  // namespace po2synth

int main() {
    Verilated::defaultContextp()->threads(1);
    po2synth::Pins pins;
    po2synth::Progress progress;
    po2synth::WordFile plans(PLANS_FILE, "rb"), traces(TRACES_FILE, "wb");
    for (po2synth::Word left = plans.word(); left; --left) {
        po2synth::drive_scenario(pins, plans, traces, progress);
    }
}
