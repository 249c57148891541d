global using RbfGen.CompilerServices;
global using Real32 = RbfGen.Lanes1<float>;
global using Real64 = RbfGen.Lanes1<double>;
