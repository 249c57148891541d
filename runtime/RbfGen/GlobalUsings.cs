global using System.Runtime.CompilerServices;
global using RbfGen.CompilerServices;
global using Real128 = RbfGen.Paired<RbfGen.Lanes1<double>>;
global using Real32 = RbfGen.Lanes1<float>;
global using Real64 = RbfGen.Lanes1<double>;

[module: SkipLocalsInit]
