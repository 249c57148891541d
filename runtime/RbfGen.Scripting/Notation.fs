/// Short names for operators, so that an equation reads as on paper: dt - lap + by (fun p -> p.Y) * dx.
module RbfGen.Notation

/// The function itself.
let value: Op = Op.Identity

/// The Laplacian.
let lap: Op = Op.Laplacian

/// The derivative along x.
let dx: Op = Op.D 1

/// The derivative along y.
let dy: Op = Op.D(0, 1)

/// The derivative along z.
let dz: Op = Op.D(0, 0, 1)

/// The derivative along the outward normal.
let dn: Op = Op.Normal

/// The derivative in time.
let dt: Op = Op.Dt

/// Multiplication by a function of the point, which may read its Time and its Normal.
let by (coefficient: Point -> float) : Op = Op.Identity.Times coefficient
