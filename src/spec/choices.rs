//! The keys whose values are words.

use serde::Serialize;

/// Defines an enum whose values are words in the spec. The first is the default.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
        pub enum $name {
            $($(#[$variant_doc])* #[serde(rename = $word)] $variant,)+
        }

        impl $name {
            pub(crate) const WORDS: &[(&str, Self)] = &[$(($word, Self::$variant)),+];

            /// The word for this value in a spec.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::WORDS[0].1
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

choice! {
    /// How coefficients are chosen.
    Method {
        /// The cheapest that meet the accuracy.
        Accurate = "accurate",
        /// Few signed digits, with reconstruction and the first moments exact.
        Rational = "rational",
        /// The user's own, exactly. Never with a named wavelet.
        Given = "given",
    }
}

choice! {
    /// What lies beyond the ends of a frame.
    Boundary {
        /// Nothing: the stream is endless.
        None = "none",
        /// Zeros.
        Zero = "zero",
        /// The frame's reflection in its first and last sample.
        Mirror = "mirror",
        /// The frame again.
        Periodization = "periodization",
        /// Nothing: the ends have filters of their own.
        Orthogonal = "orthogonal",
        /// Nothing: the last coefficients hold the states of the loops.
        Embedded = "embedded",
    }
}

choice! {
    /// How a Daublet is computed (Hatano).
    Solver {
        /// From the roots of the half-band filter.
        Roots = "roots",
        /// By Newton's method on the taps.
        NewtonTaps = "newton-taps",
        /// By Newton's method on the factor without zeros at the Nyquist frequency.
        NewtonFactor = "newton-factor",
    }
}

choice! {
    /// How a bank is adapted to a signal.
    Algorithm {
        /// The coding gain itself is maximised.
        Direct = "direct",
        /// The principal-component bank is approximated stage by stage.
        Greedy = "greedy",
        /// The same in random order.
        GreedyShuffled = "greedy-shuffled",
        /// That bank is sampled on a grid of frequencies.
        Pointwise = "pointwise",
        /// Two channels in closed form.
        Analytical = "analytical",
        /// The first filter comes from a windowed spectrum.
        Window = "window",
        /// The first filter comes from a linear programme.
        LinearProgramme = "linear-programme",
        /// The first filter is two short ones in a row.
        Multistage = "multistage",
    }
}

choice! {
    /// The datapath to build.
    Structure {
        /// The cheapest of those that apply.
        Auto = "auto",
        /// A cascade of rotations.
        Lattice = "lattice",
        /// Alternating predict and update steps.
        Lifting = "lifting",
        /// The filters themselves, at the lower rate.
        Polyphase = "polyphase",
    }
}

choice! {
    /// The device to build for.
    Target {
        /// No device in particular.
        Generic = "generic",
        /// Lattice iCE40 HX8K.
        Ice40Hx8k = "ice40-hx8k",
        /// Lattice iCE40 UltraPlus 5K.
        Ice40Up5k = "ice40-up5k",
        /// Lattice ECP5 85K.
        Ecp5_85k = "ecp5-85k",
        /// AMD 7 series.
        Xilinx7 = "xilinx7",
        /// Standard cells.
        Asic = "asic",
    }
}

choice! {
    /// The handshake at the ports.
    Interface {
        /// AXI4-Stream, with back-pressure.
        AxiStream = "axi-stream",
        /// A valid signal alone.
        Strobe = "strobe",
    }
}

choice! {
    /// The level at which the reset port resets.
    ResetPolarity {
        /// `aresetn`.
        Low = "low",
        /// `areset`.
        High = "high",
    }
}

choice! {
    /// When a reset takes effect.
    ResetStyle {
        /// At the next rising edge of the clock.
        Synchronous = "synchronous",
        /// At once.
        Asynchronous = "asynchronous",
    }
}

choice! {
    /// What multiplies by the coefficients.
    Multipliers {
        /// Shifts and adders.
        ShiftAdd = "shift-add",
        /// The DSP blocks of an FPGA.
        Dsp = "dsp",
    }
}

choice! {
    /// How results are rounded to a stated format.
    Rounding {
        /// Halves go up.
        Nearest = "nearest",
        /// Down.
        Floor = "floor",
        /// Halves go to the even neighbour.
        Convergent = "convergent",
    }
}

choice! {
    /// What a loop may go on doing once its input is silent.
    LimitCycles {
        /// Nothing: it rounds toward zero, and every word falls to zero.
        None = "none",
        /// It may cycle, within the proved bound on its rounding.
        Bounded = "bounded",
    }
}

choice! {
    /// The sections of a recursive filter's lattice.
    Sections {
        /// Gray and Markel's, with one product.
        OneMultiplier = "one-multiplier",
        /// The same with two.
        TwoMultiplier = "two-multiplier",
        /// Plane rotations, with four.
        Normalised = "normalised",
        /// Vaidyanathan and Mitra's, with one.
        Sigma = "sigma",
        /// Those of a lossless pair, of which the filter is one half.
        Matrix = "matrix",
    }
}

choice! {
    /// The shape of a filter that is designed from its band edges.
    Response {
        /// Equal ripple in both bands, at the least order.
        Elliptic = "elliptic",
        /// Flat in both.
        Butterworth = "butterworth",
        /// Equal ripple in the passband.
        Chebyshev = "chebyshev",
        /// Equal ripple in the stopband.
        InverseChebyshev = "inverse-chebyshev",
    }
}

choice! {
    /// How a state-space bank keeps both sides stable (Reddy).
    Construction {
        /// Stages of one state each, optimised together.
        Cascade = "cascade",
        /// The same, one after another.
        Sequential = "sequential",
        /// Both sides have the same poles.
        Similarity = "similarity",
        /// The synthesis side's state matrix is a function of the other's.
        MatrixFunction = "matrix-function",
    }
}

choice! {
    /// Where a recursive DFT bank has its loops (Dehghani).
    DftForm {
        /// After the transform, turned to each channel.
        PerChannel = "per-channel",
        /// Before it, one in each branch.
        PerBranch = "per-branch",
        /// One, on the samples.
        Shared = "shared",
    }
}

choice! {
    /// How a rational-rate bank is designed (Nguyen).
    RateAlgorithm {
        /// The low-pass first, then the best high-pass for it.
        Linearised = "linearised",
        /// Both filters at once, to a local optimum.
        Local = "local",
        /// The low-pass first, then a high-pass by repeated linearisation.
        Iterative = "iterative",
        /// Lifting steps with short weights.
        Lifting = "lifting",
    }
}

choice! {
    /// The window of a local cosine transform (Wickerhauser).
    Bell {
        /// The sine of a sine.
        Sine = "sine",
        /// The same with one more sine inside, and so flatter at its ends.
        Smooth = "smooth",
    }
}

choice! {
    /// How the two trees of a dual tree are made a Hilbert pair.
    PairAlgorithm {
        /// Almost symmetric filters, tuned for the least peak at negative frequencies.
        Analytic = "analytic",
        /// The same, tuned for equal magnitudes.
        Magnitude = "magnitude",
        /// The most symmetric filters about two centres half a sample apart.
        AlmostSymmetric = "almost-symmetric",
        /// One common factor, and an all-pass between the trees.
        CommonFactor = "common-factor",
        /// The second tree is the first one reversed.
        SelfHilbertian = "self-hilbertian",
    }
}

choice! {
    /// The modules that a process is built into.
    Form {
        /// One, from samples to samples.
        Chain = "chain",
        /// An encoder that gives indices, and a decoder that takes them.
        Codec = "codec",
    }
}

choice! {
    /// What a threshold leaves of a coefficient above it.
    Shrink {
        /// What exceeds it.
        Soft = "soft",
        /// All.
        Hard = "hard",
    }
}

choice! {
    /// The points to which coefficients are rounded.
    Quantiser {
        /// The multiples of a step.
        Uniform = "uniform",
        /// The same, with a cell twice as wide around zero.
        DeadZone = "dead-zone",
        /// For two words at once.
        Hexagonal = "hexagonal",
        /// For three.
        BodyCentred = "body-centred",
    }
}

choice! {
    /// The random numbers that are added in front of a quantiser.
    Dither {
        /// There are none.
        None = "none",
        /// The decoder takes them away again.
        Subtractive = "subtractive",
        /// They stay.
        NonSubtractive = "non-subtractive",
    }
}

choice! {
    /// The filter around the quantisers.
    Shaping {
        /// There is none.
        None = "none",
        /// A colouring filter on their errors.
        NoiseFeedback = "noise-feedback",
        /// Its inverse on their outputs.
        SampleFeedback = "sample-feedback",
        /// A closed-loop predictor in each band.
        Dpcm = "dpcm",
        /// An open-loop one, which the decoder undoes.
        HalfWhitening = "half-whitening",
    }
}
