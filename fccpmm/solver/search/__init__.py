"""HiGHS, and the stages that find plans and bounds."""
