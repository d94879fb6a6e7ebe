//! What the user asks of the hardware, and what each target charges for it.

/// Each further stage of a loop takes one more word to choose from.
const LONGEST_REACH: u32 = 7;

/// The technology whose costs the search minimises. The Verilog is portable whichever it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    #[default]
    Generic,
    Ice40,
    /// The same cells in a slower fabric.
    Ice40UltraPlus,
    Ecp5,
    Xilinx7,
    Asic,
}

/// How beats enter and leave a core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interface {
    /// Each stage advances when a beat passes it, so the pipeline drains by itself.
    #[default]
    AxiStream,
    /// All registers advance together, so a filter's delays double as pipeline registers.
    Strobe,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hardware {
    pub target: Target,
    pub interface: Interface,
    /// Without one, the aim is the most throughput per cell.
    pub clock_mhz: Option<f64>,
    /// Set for a kernel, which keeps what it remembers in memories: the cells that one bit of
    /// those words is worth.
    pub memory_price: Option<f32>,
    /// Adders that only multiply by a constant give way to a multiplier.
    pub has_multipliers: bool,
    /// How many beats of other channels come between two of one. A loop has their time to spare.
    pub other_channels: u32,
}

/// A target's prices per bit, in its own cells, and its delays in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Fabric {
    pub adder: f32,
    pub register: f32,
    /// What is saved when a register shares its adder's cell.
    pub packing: f32,
    /// Zero where the adder's own logic inverts an operand.
    pub inverter: f32,
    pub multiplexer: f32,
    /// For 18 by 18 bits. It is low, since only those who have DSP blocks to spare ask for them.
    multiplier: f32,
    pub multiplier_ns: f32,
    /// What each bit of a memory adds, where there are no blocks of RAM lying ready.
    stored_bit: f32,
    /// See [`Hardware::memory_price`].
    pub memory: Option<f32>,
    pub register_ns: f32,
    pub inverter_ns: f32,
    /// The shortest period that the enable net allows.
    pub floor_ns: f32,
    adder_ns: f32,
    carry_ns: f32,
    /// The extra delay of a carry that leaves a group of eight bits.
    group_ns: f32,
}

impl Target {
    pub fn is_ice40(self) -> bool {
        matches!(self, Self::Ice40 | Self::Ice40UltraPlus)
    }

    fn fabric(self) -> Fabric {
        let generic = Fabric {
            adder: 1.0,
            register: 1.0,
            packing: 1.0,
            inverter: 0.0,
            multiplexer: 0.0,
            multiplier: 32.0,
            multiplier_ns: 3.5,
            stored_bit: 0.0,
            memory: None,
            register_ns: 1.0,
            inverter_ns: 0.0,
            floor_ns: 3.0,
            adder_ns: 1.5,
            carry_ns: 0.06,
            group_ns: 0.0,
        };
        match self {
            Self::Generic => generic,
            Self::Ice40 => Fabric {
                inverter: 1.0,
                register_ns: 1.1,
                inverter_ns: 1.0,
                floor_ns: 4.5,
                adder_ns: 1.7,
                carry_ns: 0.126,
                group_ns: 0.25,
                ..generic
            },
            Self::Ice40UltraPlus => Self::Ice40.fabric().slowed(2.4),
            Self::Ecp5 => Fabric { carry_ns: 0.04, adder_ns: 1.9, ..generic },
            // A slice has two flip-flops for each LUT.
            Self::Xilinx7 => Fabric {
                register: 0.5,
                packing: 0.5,
                multiplexer: 0.5,
                register_ns: 0.6,
                floor_ns: 2.0,
                adder_ns: 1.2,
                carry_ns: 0.03,
                ..generic
            },
            // In two-input NAND gates, with ripple carries at 180 nm.
            Self::Asic => Fabric {
                adder: 6.0,
                register: 8.0,
                packing: 0.0,
                multiplexer: 2.5,
                multiplier: 2000.0,
                stored_bit: 4.0,
                register_ns: 0.5,
                floor_ns: 1.0,
                adder_ns: 0.2,
                carry_ns: 0.15,
                ..generic
            },
        }
    }
}

impl Fabric {
    fn slowed(self, factor: f32) -> Self {
        Self {
            register_ns: self.register_ns * factor,
            inverter_ns: self.inverter_ns * factor,
            floor_ns: self.floor_ns * factor,
            multiplier_ns: self.multiplier_ns * factor,
            adder_ns: self.adder_ns * factor,
            carry_ns: self.carry_ns * factor,
            group_ns: self.group_ns * factor,
            ..self
        }
    }

    /// The cells that a multiplier for operands of these widths is worth.
    pub fn multiplier(&self, bits: [u32; 2]) -> f32 {
        self.multiplier * bits.map(|bits| bits.div_ceil(18)).iter().product::<u32>() as f32
    }

    /// The cells that a memory is worth: 64 flip-flops for each block of 256 words of 16 bits, or
    /// of more and narrower ones.
    pub fn block_ram(&self, words: usize, bits: usize) -> f32 {
        let blocks = bits.div_ceil(16).max((words * bits).div_ceil(4096));
        64.0 * self.register * blocks as f32 + self.stored_bit * (words * bits) as f32
    }

    /// Whether a memory is cheaper than registers to keep so many bits for each of so many channels,
    /// and what the cheaper costs.
    pub fn history(&self, channels: usize, bits: usize) -> (bool, f32) {
        let registers = (channels * bits) as f32 * self.register;
        let control = (bits + 2 * channels.ilog2() as usize) as f32 * self.register;
        let memory = control + self.block_ram(channels, bits);
        if channels > 2 && memory < registers { (true, memory) } else { (false, registers) }
    }

    /// The time that an adder gains by starting on the low bits of an operand while this many
    /// bits of it still ripple.
    pub fn overlap_ns(&self, bits: u32) -> f32 {
        self.carry_ns * bits.saturating_sub(1) as f32
    }

    /// The delay through a carry chain, with the wires that lead to it.
    #[inline]
    pub fn chain_ns(&self, bits: u32) -> f32 {
        self.adder_ns
            + self.carry_ns * bits as f32
            + self.group_ns * (bits.saturating_sub(1) / 8) as f32
    }
}

impl Hardware {
    pub fn fabric(&self) -> Fabric {
        let fabric = self.target.fabric();
        Fabric { memory: self.memory_price.map(|price| price * fabric.register), ..fabric }
    }

    /// For a pipeline whose beats belong to so many channels in turn. Each stage must then know when
    /// a beat passes it, so even a strobe's delays cannot serve as pipeline registers.
    #[must_use]
    pub fn with_channels(self, channels: u32) -> Self {
        if channels == 1 {
            return self;
        }
        // A memory takes one register for each bit. At a price above two, a search finds less.
        let price = if self.fabric().history(channels as usize, 64).0 { 1.2 } else { 2.0 };
        Self {
            interface: Interface::AxiStream,
            memory_price: Some(price),
            other_channels: channels - 1,
            ..self
        }
    }

    /// By how many stages an adder may come before the one whose past it reads.
    pub fn reach(&self) -> i32 {
        self.other_channels.min(LONGEST_REACH) as i32
    }

    pub fn period_ns(&self) -> Option<f32> {
        self.clock_mhz.map(|mhz| (1000.0 / mhz) as f32)
    }

    /// How many adders of this width fit one after another in a clock; at least one.
    pub fn adders_per_stage(&self, bits: u32) -> i32 {
        let fabric = self.target.fabric();
        // A kernel steers its operands at the ends of a line, which takes as long as a short adder.
        let steering = if self.memory_price.is_some() { fabric.chain_ns(8) } else { 0.0 };
        let first = fabric.register_ns + steering + fabric.inverter_ns + fabric.chain_ns(bits);
        let further =
            fabric.inverter_ns / 2.0 + fabric.chain_ns(bits) - fabric.overlap_ns(bits * 2 / 3);
        let fit = |period: f32| 1.0 + (period - first) / further;
        self.period_ns().map_or(1, |period| fit(period).clamp(1.0, 64.0) as i32)
    }
}
