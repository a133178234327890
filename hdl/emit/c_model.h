$header
//
// A bit-exact model of that core, in C99 or C++. Give ${name}_step, at the end of this file, one
// input beat at a time. Clocks, stalls and side bands are not modelled.

#ifndef ${NAME}_MODEL_H
#define ${NAME}_MODEL_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>
$requirement
#define ${NAME}_INPUT_WORDS $input_words
#define ${NAME}_OUTPUT_WORDS $output_words
#define ${NAME}_MAX_OUTPUT_BEATS $most_beats

$input_type ${name}_input;
$output_type ${name}_output;
// Holds two's complement. It is unsigned, so that C defines every overflow.
$word_type ${name}_word;

typedef struct {
$state
} ${name}_lane;

// All zeros is the state after a reset.
typedef struct {
  ${name}_lane lanes[$lanes];
} ${name}_state;

typedef struct {
  ${name}_output *out;
  size_t beats;
} ${name}_sink;

// What an unsigned wire keeps of a value: the bits from `low` to below `top`.
static inline ${name}_word ${name}_unsigned(${name}_word value, int low, int top) {
  return (value & (((${name}_word)1 << top) - 1)) >> low << low;
}

// The same, for a signed wire.
static inline ${name}_word ${name}_wire(${name}_word value, int low, int top) {
  const ${name}_word sign = (${name}_word)1 << (top - 1);
  return (((value & (2 * sign - 1)) ^ sign) - sign) >> low << low;
}

static inline ${name}_word ${name}_saturate(${name}_word value, int top) {
  const ${name}_word sign = (${name}_word)1 << (top - 1);
  if (${name}_wire(value, 0, top) == value) return value;
  return value >> $sign_bit ? 0 - sign : sign - 1;
}

static inline void ${name}_give(${name}_lane *lane, ${name}_sink *sink, const ${name}_word *beat) {
  (void)lane;
  ${name}_output *out = sink->out + sink->beats++ * ${NAME}_OUTPUT_WORDS;
  for (size_t word = 0; word < $lane_outputs; word++) {
    const ${name}_word value = ${name}_wire(beat[word] >> $shift, 0, $kept_bits);
    out[word] = (${name}_output)(value >> $sign_bit ? -(${name}_output)~value - 1 : (${name}_output)value);
  }
}

// The sections follow, the last one first. Each takes a beat, and works through the slots of its
// schedule that the beat sets off.

$sections
static inline void ${name}_reset(${name}_state *state) { memset(state, 0, sizeof *state); }

// Takes one beat of ${NAME}_INPUT_WORDS words, in the order of tdata. Returns how many beats of
// ${NAME}_OUTPUT_WORDS words it wrote to `out`: at most ${NAME}_MAX_OUTPUT_BEATS.
static inline size_t ${name}_step(${name}_state *state, const ${name}_input *in, ${name}_output *out) {
  size_t beats = 0;
  for (size_t lane = 0; lane < $lanes; lane++) {
    ${name}_sink sink = {out + lane * $lane_outputs, 0};
    ${name}_word beat[$lane_inputs];
    for (size_t word = 0; word < $lane_inputs; word++) {
      const ${name}_word given = (${name}_word)in[lane * $lane_inputs + word];
      beat[word] = $decoded;
    }
    ${name}_section0_take(&state->lanes[lane], &sink, beat);
    beats = sink.beats;
  }
  return beats;
}

#endif
