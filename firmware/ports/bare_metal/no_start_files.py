"""For PlatformIO's stock platforms: these ports bring their own start-up code."""

from SCons.Script import DefaultEnvironment

DefaultEnvironment().Append(CCFLAGS=["-ffreestanding"], LINKFLAGS=["-nostartfiles"])
