use std::iter::Sum;
use std::ops::Add;

use serde::Serialize;

use crate::Rational;

/// The partial costs of the paper's Table I.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Costs {
    /// C_D.
    pub storage: f64,
    /// C^u_N.
    pub unicast_network: f64,
    /// C^m_N.
    pub multicast_network: f64,
    /// C^u_S.
    pub unicast_interface: f64,
    /// C^m_S.
    pub multicast_interface: f64,
    /// C_K.
    pub installation: f64,
}

impl Costs {
    /// C, their sum.
    pub fn total(&self) -> f64 {
        let network = self.unicast_network + self.multicast_network;
        let interface = self.unicast_interface + self.multicast_interface;
        self.storage + network + interface + self.installation
    }
}

impl Add for Costs {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            storage: self.storage + other.storage,
            unicast_network: self.unicast_network + other.unicast_network,
            multicast_network: self.multicast_network + other.multicast_network,
            unicast_interface: self.unicast_interface + other.unicast_interface,
            multicast_interface: self.multicast_interface + other.multicast_interface,
            installation: self.installation + other.installation,
        }
    }
}

impl Sum for Costs {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), Add::add)
    }
}

/// A computed amount without its last, uncertain digits. Objectives and the linear model are sums
/// of the same such terms, so they agree exactly.
pub(super) fn decimal(amount: f64) -> Rational {
    Rational::from_digits(amount, 13).expect("the limits on an instance keep its costs finite")
}
